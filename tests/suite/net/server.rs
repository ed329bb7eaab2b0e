//! A small HTTP/1.1 server on loopback that misbehaves to order. The benchmark uses it too.

use std::collections::HashMap;
use std::io::{BufRead, BufReader, Write};
use std::net::{Shutdown, SocketAddr, TcpListener, TcpStream};
use std::ops::Range;
use std::path::Path;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, Mutex};
use std::time::{Instant, SystemTime};

#[derive(Clone, Debug)]
pub struct Request {
    /// With its query.
    pub target: String,
    /// By their names in lower case.
    pub headers: HashMap<String, String>,
    pub time: Instant,
}

impl Request {
    pub fn path(&self) -> &str {
        self.target.split('?').next().unwrap()
    }

    pub fn range(&self) -> Option<Range<usize>> {
        let (first, last) = self.headers.get("range")?.strip_prefix("bytes=")?.split_once('-')?;
        Some(first.parse().unwrap()..last.parse::<usize>().unwrap() + 1)
    }
}

pub struct Reply {
    pub status: u16,
    pub headers: HashMap<&'static str, String>,
    pub body: Vec<u8>,
    /// The connection is closed halfway through the body.
    pub is_cut: bool,
}

impl Reply {
    pub fn new(status: u16, body: impl Into<Vec<u8>>) -> Self {
        Self { status, headers: HashMap::new(), body: body.into(), is_cut: false }
    }

    pub fn with(mut self, name: &'static str, value: impl ToString) -> Self {
        self.headers.insert(name, value.to_string());
        self
    }

    /// What a plain web server makes of a request for one of a folder's files.
    pub fn from_folder(root: &Path, request: &Request) -> Self {
        let path = root.join(request.path().trim_start_matches('/'));
        let Ok(mut file) = std::fs::File::open(path) else { return Self::new(404, "not found") };
        let metadata = file.metadata().unwrap();
        let changed = metadata.modified().unwrap().duration_since(SystemTime::UNIX_EPOCH).unwrap();
        let total = metadata.len() as usize;
        let etag = format!("\"{:x}-{total:x}\"", changed.as_nanos());
        let mut read = |range: Range<usize>| {
            use std::io::{Read, Seek, SeekFrom};
            let mut bytes = vec![0; range.len()];
            file.seek(SeekFrom::Start(range.start as u64)).unwrap();
            file.read_exact(&mut bytes).unwrap();
            bytes
        };
        match request.range().map(|range| range.start..range.end.min(total)) {
            _ if request.headers.get("if-none-match") == Some(&etag) => Self::new(304, ""),
            None => Self::new(200, read(0..total)),
            Some(range) if range.is_empty() => {
                Self::new(416, "").with("Content-Range", format!("bytes */{total}"))
            }
            Some(range) => Self::new(206, read(range.clone()))
                .with("Content-Range", format!("bytes {}-{}/{total}", range.start, range.end - 1)),
        }
        .with("ETag", etag)
    }
}

#[derive(Clone, Debug)]
pub struct Exchange {
    pub request: Request,
    pub status: u16,
    pub body_bytes: usize,
}

#[derive(Default)]
struct Shared {
    log: Mutex<Vec<Exchange>>,
    connections: Mutex<Vec<TcpStream>>,
    busy: AtomicUsize,
    most_busy: AtomicUsize,
    is_stopped: AtomicBool,
}

pub struct Server {
    address: SocketAddr,
    shared: Arc<Shared>,
}

type Handler = dyn Fn(&Request) -> Reply + Send + Sync;

impl Server {
    pub fn start(handler: impl Fn(&Request) -> Reply + Send + Sync + 'static) -> Self {
        Self::on("127.0.0.1", handler)
    }

    pub fn on(loopback: &str, handler: impl Fn(&Request) -> Reply + Send + Sync + 'static) -> Self {
        let listener = TcpListener::bind((loopback, 0)).unwrap();
        let server = Self { address: listener.local_addr().unwrap(), shared: Arc::default() };
        let (shared, handler) = (server.shared.clone(), Arc::new(handler));
        std::thread::spawn(move || {
            for stream in listener.incoming().flatten() {
                // The port stays taken, so that nothing else can come to answer on it.
                if shared.is_stopped.load(SeqCst) {
                    continue;
                }
                shared.connections.lock().unwrap().push(stream.try_clone().unwrap());
                let (shared, handler) = (shared.clone(), handler.clone());
                std::thread::spawn(move || {
                    while shared.answer(&stream, &*handler).is_some() {}
                    stream.shutdown(Shutdown::Both).ok();
                });
            }
        });
        server
    }

    pub fn url(&self, path: &str) -> String {
        format!("http://{}/{path}", self.address)
    }

    /// What has been asked since the last call.
    pub fn take_log(&self) -> Vec<Exchange> {
        std::mem::take(&mut self.shared.log.lock().unwrap())
    }

    /// How many connections have been made, and the most requests that were in hand at once.
    pub fn load(&self) -> [usize; 2] {
        [self.shared.connections.lock().unwrap().len(), self.shared.most_busy.load(SeqCst)]
    }

    /// From now on it closes every connection unanswered.
    pub fn stop(&self) {
        self.shared.is_stopped.store(true, SeqCst);
        for connection in self.shared.connections.lock().unwrap().drain(..) {
            connection.shutdown(Shutdown::Both).ok();
        }
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        self.stop();
    }
}

impl Shared {
    /// None ends the connection.
    fn answer(&self, mut stream: &TcpStream, handler: &Handler) -> Option<()> {
        let mut lines = BufReader::new(stream)
            .lines()
            .map_while(Result::ok)
            .take_while(|line| !line.is_empty());
        let target = lines.next()?.split(' ').nth(1)?.to_owned();
        let header = |line: String| {
            line.split_once(": ").map(|(name, value)| (name.to_lowercase(), value.to_owned()))
        };
        let request =
            Request { target, headers: lines.filter_map(header).collect(), time: Instant::now() };
        self.most_busy.fetch_max(self.busy.fetch_add(1, SeqCst) + 1, SeqCst);
        let Reply { status, headers, body, is_cut } = handler(&request);
        self.busy.fetch_sub(1, SeqCst);
        self.log.lock().unwrap().push(Exchange { request, status, body_bytes: body.len() });

        let mut head = format!("HTTP/1.1 {status} Status\r\nContent-Length: {}\r\n", body.len());
        head.extend(headers.iter().map(|(name, value)| format!("{name}: {value}\r\n")));
        let sent = if is_cut { &body[..body.len() / 2] } else { &body };
        stream.set_nodelay(true).ok()?;
        stream.write_all(&[head.as_bytes(), b"\r\n", sent].concat()).ok().filter(|()| !is_cut)
    }
}
