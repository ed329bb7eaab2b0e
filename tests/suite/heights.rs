//! `terrella height` and `terrella info` on real data.

use crate::support::{shared, terrella};

#[test]
fn heights_match_orbiters_own_code() {
    let Some(earth) = shared("reference-earth") else { return };
    let table = std::fs::read_to_string(earth.join("heights.csv")).unwrap();
    let rows: Vec<Vec<&str>> =
        table.lines().skip(1).map(|line| line.split(',').collect()).collect();
    let points: String = rows.iter().map(|row| format!("{},{}\n", row[0], row[1])).collect();
    for (command, column) in [("height", 2), ("height --cubic", 3)] {
        let heights = terrella(command).arg(&earth).input(points.clone()).succeeds().stdout;
        assert_eq!(heights.lines().count(), 63);
        for (height, row) in heights.lines().zip(&rows) {
            let error_m = height.parse::<f64>().unwrap() - row[column].parse::<f64>().unwrap();
            assert!(error_m.abs() <= 0.01, "{command} gives {height} for {row:?}");
        }
    }
}

#[test]
fn points_on_standard_input_may_be_utf16_and_a_bad_one_is_named() {
    let Some(earth) = shared("reference-earth") else { return };
    let text = "\u{feff}lat,lng\r\n\r\n27.9881N, 86.925E\r\n27.9881,-273.075";
    let utf16: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
    assert_eq!(
        terrella("height").arg(&earth).input(utf16).succeeds().stdout,
        "8468.508\n8468.508\n"
    );
    terrella("height").arg(&earth).input("# summits\n#N/A,86.925\n").fails(1);
    let message = terrella("height").arg(&earth).input("0,0\n95,0\n").fails(1);
    assert!(message.contains("line 2: latitude 95"), "{message}");
}

#[test]
fn info_counts_the_reference_tiles_and_names_an_absent_one() {
    let Some(earth) = shared("reference-earth") else { return };
    let info = terrella("info --json --at 27.9881,86.925").arg(&earth).succeeds().json();
    for (layer, tiles) in
        [("Surf", 173), ("Mask", 173), ("Cloud", 45), ("Elev", 820), ("Elev_mod", 1), ("Label", 25)]
    {
        assert_eq!(info["layers"][layer]["tiles"], tiles, "{layer}");
    }
    let level_9 = &info["at"][8];
    assert_eq!([&level_9["level"], &level_9["ilat"], &level_9["ilng"]], [9, 11, 47]);
    assert_eq!(
        level_9["layers"]["Surf"],
        serde_json::json!({"file": "Surf/09/000011/000047.dds", "exists": false})
    );
}
