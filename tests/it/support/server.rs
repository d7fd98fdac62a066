//! An HTTP server for a folder, which can be slowed and told how to misbehave.

use std::{
    fs,
    io::{self, BufRead, BufReader, Read, Write},
    net::{SocketAddr, TcpListener, TcpStream},
    path::PathBuf,
    sync::{Arc, Mutex},
    thread,
    time::{Duration, Instant},
};

pub enum Answer {
    File,
    /// All of the file, whatever was asked for.
    WithoutRanges,
    /// The same, without saying how long it is.
    WithoutLength,
    Status(u16),
    Body(Vec<u8>),
    /// A status, one header, and a body.
    Headed(u16, &'static str, Vec<u8>),
    /// These bytes in place of the file, by range if that is asked for, with one more header.
    Instead(Vec<u8>, &'static str),
    NotHttp,
    Redirect(String),
    /// Hangs up after so many bytes of the body.
    CutAfter(usize),
    /// Falls silent after so many, until the client hangs up.
    StallAfter(usize),
}

#[derive(Clone)]
pub struct Request {
    /// Without the first slash, and with the query.
    pub path: String,
    pub head: String,
    /// How many requests for the same path came before it.
    pub repeats: usize,
}

type Rule = Arc<dyn Fn(&Request) -> Answer + Send + Sync>;

struct State {
    rule: Rule,
    /// Bits a second, for all connections together.
    bandwidth: Option<f64>,
    /// When the link has carried all that it has been given.
    free_at: Instant,
    requests: Vec<Request>,
    bytes_sent: usize,
    connections: usize,
    is_closed: bool,
}

pub struct Server {
    address: SocketAddr,
    state: Arc<Mutex<State>>,
}

impl Server {
    pub fn new(root: PathBuf) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let state = Arc::new(Mutex::new(State {
            rule: Arc::new(|_| Answer::File),
            bandwidth: None,
            free_at: Instant::now(),
            requests: Vec::new(),
            bytes_sent: 0,
            connections: 0,
            is_closed: false,
        }));
        let (address, shared) = (listener.local_addr().unwrap(), state.clone());
        thread::spawn(move || {
            for stream in listener.incoming().flatten() {
                if shared.lock().unwrap().is_closed {
                    return;
                }
                let (root, state) = (root.clone(), shared.clone());
                thread::spawn(move || {
                    state.lock().unwrap().connections += 1;
                    drop(
                        Connection {
                            stream,
                            root,
                            state: &state,
                        }
                        .serve(),
                    );
                    state.lock().unwrap().connections -= 1;
                });
            }
        });
        Self { address, state }
    }

    pub fn url(&self, path: &str) -> String {
        format!("http://{}/{path}", self.address)
    }

    pub fn answer(&self, rule: impl Fn(&Request) -> Answer + Send + Sync + 'static) {
        self.state.lock().unwrap().rule = Arc::new(rule);
    }

    pub fn throttle(&self, kilobits: Option<u32>) {
        self.state.lock().unwrap().bandwidth = kilobits.map(|it| f64::from(it) * 1000.0);
    }

    pub fn requests(&self) -> Vec<Request> {
        self.state.lock().unwrap().requests.clone()
    }

    /// How many requests have been for a path that begins so.
    pub fn count(&self, prefix: &str) -> usize {
        self.requests()
            .iter()
            .filter(|it| it.path.starts_with(prefix))
            .count()
    }

    pub fn bytes_sent(&self) -> usize {
        self.state.lock().unwrap().bytes_sent
    }

    pub fn open_connections(&self) -> usize {
        self.state.lock().unwrap().connections
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        self.state.lock().unwrap().is_closed = true;
        drop(TcpStream::connect(self.address));
    }
}

struct Connection<'a> {
    stream: TcpStream,
    root: PathBuf,
    state: &'a Mutex<State>,
}

impl Connection<'_> {
    fn serve(mut self) -> io::Result<()> {
        self.stream.set_nodelay(true)?;
        let lines = BufReader::new(&self.stream).lines().map_while(Result::ok);
        let head = Vec::from_iter(lines.take_while(|it| !it.is_empty())).join("\n");
        let path = head.split(' ').nth(1).ok_or(io::ErrorKind::InvalidData)?[1..].to_owned();
        let mut state = self.state.lock().unwrap();
        let repeats = state.requests.iter().filter(|it| it.path == path).count();
        let (request, rule) = (
            Request {
                path,
                head: head.to_lowercase(),
                repeats,
            },
            state.rule.clone(),
        );
        state.requests.push(request.clone());
        drop(state);

        let file = fs::read(self.root.join(request.path.split('?').next().unwrap()));
        let mut more = String::new();
        let (answer, file) = match (rule(&request), file) {
            (Answer::Status(status), _) => return self.head(status, "Content-Length: 0\r\n"),
            (Answer::Redirect(to), _) => {
                return self.head(302, &format!("Location: {to}\r\nContent-Length: 0\r\n"));
            }
            (Answer::Headed(status, header, body), _) => {
                self.head(
                    status,
                    &format!("{header}\r\nContent-Length: {}\r\n", body.len()),
                )?;
                return self.send(&body);
            }
            (Answer::NotHttp, _) => return self.stream.write_all(b"\x01\x02 hello\r\n\r\n"),
            (Answer::Instead(bytes, header), _) => {
                more = format!("{header}\r\n");
                (Answer::File, bytes)
            }
            (Answer::Body(body), _) => (Answer::WithoutRanges, body),
            (_, Err(_)) => return self.head(404, "Content-Length: 0\r\n"),
            (answer, Ok(file)) => (answer, file),
        };
        let (length, mut body) = (file.len(), &file[..]);
        match (&answer, range_in(&request.head, length)) {
            (Answer::WithoutLength, _) => self.head(200, "")?,
            (Answer::WithoutRanges, _) | (_, None) => {
                self.head(200, &format!("{more}Content-Length: {length}\r\n"))?
            }
            (_, Some((start, end))) if start >= end => {
                return self.head(416, "Content-Length: 0\r\n");
            }
            (_, Some((start, end))) => {
                body = &file[start..end];
                let (last, count) = (end - 1, body.len());
                self.head(206, &format!("{more}Content-Range: bytes {start}-{last}/{length}\r\nContent-Length: {count}\r\n"))?;
            }
        }
        match answer {
            Answer::CutAfter(count) => self.send(&body[..count.min(body.len())]),
            Answer::StallAfter(count) if count < body.len() => {
                self.send(&body[..count])?;
                self.stream.read(&mut [0]).map(drop)
            }
            _ => self.send(body),
        }
    }

    fn head(&mut self, status: u16, headers: &str) -> io::Result<()> {
        let head = format!("HTTP/1.1 {status} Test\r\nConnection: close\r\n{headers}\r\n");
        self.stream.write_all(head.as_bytes())
    }

    fn send(&mut self, body: &[u8]) -> io::Result<()> {
        /// A sleep that runs over by this much is made up for.
        const BURST: Duration = Duration::from_millis(5);

        for packet in body.chunks(1460) {
            let mut state = self.state.lock().unwrap();
            let seconds = state
                .bandwidth
                .map_or(0.0, |it| packet.len() as f64 * 8.0 / it);
            state.free_at =
                state.free_at.max(Instant::now() - BURST) + Duration::from_secs_f64(seconds);
            state.bytes_sent += packet.len();
            let due = state.free_at;
            drop(state);
            thread::sleep(due.saturating_duration_since(Instant::now()));
            self.stream.write_all(packet)?;
        }
        Ok(())
    }
}

fn range_in(head: &str, length: usize) -> Option<(usize, usize)> {
    let range = head
        .lines()
        .find_map(|it| it.strip_prefix("range: bytes="))?;
    let (first, last) = range.split_once('-')?;
    Some((
        first.parse().ok()?,
        last.parse().map_or(length, |it: usize| length.min(it + 1)),
    ))
}
