//! The disk cache, and what may befall it.

use std::time::Duration;

use super::server::Server;
use super::{HERE, User, Watcher, files_under, height_m, is_for_a_tile, plain, serve};
use crate::support::tile_files::put;

/// One point in each of the 32 deepest tiles.
fn everywhere() -> String {
    let points =
        (0..32).map(|tile| format!("--at {},{} ", 67 - 45 * (tile / 8), 45 * (tile % 8) - 157));
    format!("height {}", String::from_iter(points))
}

#[track_caller]
fn assert_all_right(heights: &str) {
    assert_eq!(heights.lines().filter(|line| line.starts_with("1000")).count(), 32, "{heights}");
}

fn tiles_sent(server: &Server) -> usize {
    server.take_log().iter().filter(|exchange| is_for_a_tile(&exchange.request)).count()
}

fn cache_bytes(user: &User) -> u64 {
    files_under(user.cache()).iter().map(|file| file.metadata().unwrap().len()).sum()
}

#[test]
fn what_was_seen_once_works_offline() {
    let (root, user) = (plain(1000.0), User::new());
    let server = serve(root.path(), |_, reply| reply);
    let url = server.url("Plain");
    assert_eq!(Watcher::new(&user.open(&url).unwrap(), HERE).settled_height_m(), 1000.0);
    server.stop();
    let planet = user.open(&url).unwrap();
    assert_eq!((planet.radius_m(), Watcher::new(&planet, HERE).settled_height_m()), (1e6, 1000.0));
    assert_eq!(user.warnings(), [""; 0]);

    let message = User::new().command("height --at 1,2").arg(&url).fails(1);
    assert!(message.contains(&server.url("")[..20]), "{message}");
}

#[test]
fn a_download_that_was_damaged_on_disk_is_fetched_again() {
    let (root, user) = (plain(1000.0), User::new());
    let server = serve(root.path(), |_, reply| reply);
    let damages: [fn(&mut Vec<u8>); 4] =
        [|_| {}, Vec::clear, |bytes| bytes.truncate(bytes.len() / 2), |bytes| bytes[3] ^= 1];
    for damage in damages {
        for file in files_under(user.cache()) {
            let mut bytes = std::fs::read(&file).unwrap();
            damage(&mut bytes);
            std::fs::write(file, bytes).unwrap();
        }
        assert_eq!(height_m(&user.open(&server.url("Plain")).unwrap(), HERE).round(), 1000.0);
        assert_eq!((tiles_sent(&server), user.warnings().len()), (1, 0));
    }
}

#[test]
fn processes_that_share_a_cache_keep_to_its_limit_and_leave_other_files_alone() {
    let (root, user) = (plain(1000.0), User::new());
    let server = serve(root.path(), |_, reply| reply);
    let others =
        ["notes.txt", "downloads-1/00/notes.txt"].map(|name| put(&user.cache(), name, "mine"));
    std::thread::scope(|scope| {
        for number in 0..4 {
            let url = server.url(&format!("Plain?copy={}", number / 2));
            let command = user.command(&everywhere()).words("--cache-size 1").arg(url);
            scope.spawn(|| {
                let outcome = command.succeeds();
                assert_all_right(&outcome.stdout);
                assert_eq!(outcome.stderr, "");
            });
        }
    });
    assert!((1 << 19..=1 << 20).contains(&cache_bytes(&user)), "{}", cache_bytes(&user));
    assert!(others.iter().all(|file| file.exists()));

    let none = User::new();
    none.command(&everywhere()).words("--cache-size 0").arg(server.url("Plain")).succeeds();
    assert!(!none.cache().exists());
}

#[test]
fn a_process_that_is_killed_while_it_writes_spoils_nothing() {
    let (root, user) = (plain(1000.0), User::new());
    let server = serve(root.path(), |_, reply| reply);
    let url = server.url("Plain");
    let (mut kills, mut random) = (0, fastrand::Rng::with_seed(1));
    while kills < 100 {
        let mut child = user.command(&everywhere()).arg(&url).spawn();
        // A tile is written a moment after it is sent.
        while tiles_sent(&server) == 0 && child.try_wait().unwrap().is_none() {
            std::thread::yield_now();
        }
        std::thread::sleep(Duration::from_micros(random.u64(..2000)));
        child.kill().unwrap();
        if child.wait().unwrap().success() {
            std::fs::remove_dir_all(user.cache()).unwrap();
            continue;
        }
        kills += 1;
        // Otherwise what the kills have left piles up, until there is nothing more to fetch.
        if kills % 10 == 0 && kills < 100 {
            assert_all_right(&user.command(&everywhere()).arg(&url).succeeds().stdout);
            std::fs::remove_dir_all(user.cache()).unwrap();
        }
        tiles_sent(&server);
    }
    for expected in [0..33, 0..1] {
        tiles_sent(&server);
        let outcome = user.command(&everywhere()).arg(&url).succeeds();
        assert_all_right(&outcome.stdout);
        assert!(outcome.stderr.is_empty() && expected.contains(&tiles_sent(&server)));
    }
    // The tiles, six archives' headers, the config and the ledger.
    assert_eq!(files_under(user.cache()).len(), 32 + 8);
}

#[cfg(target_os = "linux")]
#[test]
fn a_cache_that_is_full_or_read_only_is_one_warning_and_still_serves() {
    let root = plain(1000.0);
    let server = serve(root.path(), |_, reply| reply);
    // A limit on the size of files fails a write part of the way through, as a full disk does.
    let full = "trap '' XFSZ; ulimit -f 8";
    // Root is bound by permissions only once it has given up its right to override them.
    let read_only = r#"chmod -R a-w "$TERRELLA_CACHE"
        if [ "$(id -u)" = 0 ]; then set -- setpriv --bounding-set -dac_override --inh-caps -all "$@"; fi
        "$@"; status=$?; chmod -R u+w "$TERRELLA_CACHE"; exit $status"#;
    for script in [full, read_only] {
        let user = User::new();
        height_m(&user.open(&server.url("Plain")).unwrap(), HERE);
        let before = (cache_bytes(&user), tiles_sent(&server));
        let output = user.command(&everywhere()).arg(server.url("Plain")).in_shell(script).run();
        let (heights, warnings) = (output.stdout, output.stderr);
        assert!(warnings.lines().count() == 1 && warnings.contains("cannot be kept"), "{warnings}");
        assert_all_right(&heights);
        assert_eq!((cache_bytes(&user), tiles_sent(&server)), (before.0, 31));
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_process_that_dies_in_the_middle_of_a_file_leaves_no_part_of_it() {
    let (root, user) = (plain(1000.0), User::new());
    let server = serve(root.path(), |_, reply| reply);
    // The system kills it at the moment that a tile's file passes 40 KiB.
    let killed = user
        .command(&everywhere())
        .arg(server.url("Plain"))
        .in_shell("ulimit -c 0; ulimit -f 80")
        .run();
    assert_eq!((killed.status, tiles_sent(&server)), (None, 1));
    assert_all_right(&user.command(&everywhere()).arg(server.url("Plain")).succeeds().stdout);
    assert_eq!((tiles_sent(&server), files_under(user.cache()).len()), (32, 32 + 8));
}

#[cfg(target_os = "linux")]
#[test]
fn the_cache_is_in_the_platforms_folder_and_a_local_planet_makes_none() {
    let (root, user) = (plain(1000.0), User::new());
    let server = serve(root.path(), |_, reply| reply);
    for (source, is_made) in
        [(root.path().join("Plain").display().to_string(), false), (server.url("Plain"), true)]
    {
        let command = user.command("height --at 1,2").arg(source).env("TERRELLA_CACHE", "");
        command.env("XDG_CACHE_HOME", user.cache().to_str().unwrap()).succeeds();
        assert_eq!(user.cache().join("terrella").exists(), is_made);
    }
}
