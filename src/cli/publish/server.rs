//! Serves a site to this machine, for a preview.

use std::{
    collections::BTreeSet,
    fs::File,
    io::{self, BufRead, BufReader, Read, Seek, SeekFrom, Write},
    net::{Ipv4Addr, TcpListener, TcpStream},
    ops::Range,
    path::Path,
    thread,
    time::Duration,
};

use kinomat_format::document::percent_decoded;

use crate::cli::{Outcome, bad_input, output::print};

const MAX_HEAD_BYTES: u64 = 64 << 10;
const MEDIA_TYPES: [(&str, &str); 13] = [
    ("css", "text/css"),
    ("html", "text/html; charset=utf-8"),
    ("jpeg", "image/jpeg"),
    ("jpg", "image/jpeg"),
    ("js", "text/javascript"),
    ("m4a", "audio/mp4"),
    ("mp3", "audio/mpeg"),
    ("mp4", "video/mp4"),
    ("png", "image/png"),
    ("svg", "image/svg+xml"),
    ("wasm", "application/wasm"),
    ("wav", "audio/wav"),
    ("webm", "video/webm"),
];

/// Runs until the process is ended. It serves only the site's `paths`, not all of the folder.
pub(super) fn serve(folder: &Path, paths: BTreeSet<String>, port: Option<u16>) -> Outcome {
    let port = port.unwrap_or(0);
    let refuse = |error| bad_input(format!("port {port} cannot be served on: {error}"));
    let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, port)).map_err(refuse)?;
    let address = listener.local_addr().map_err(refuse)?;
    print(&format!(
        "\nWatch it at http://{address}/ and stop with Ctrl+C.\n"
    ))?;
    thread::scope(|scope| {
        for stream in listener.incoming().flatten() {
            // An error only means that the browser has hung up, as it does at every seek.
            scope.spawn(|| drop(answer(stream, folder, &paths)));
        }
    });
    Ok(())
}

fn answer(mut stream: TcpStream, folder: &Path, paths: &BTreeSet<String>) -> io::Result<()> {
    stream.set_read_timeout(Some(Duration::from_secs(30)))?;
    let (mut reader, mut head) = (BufReader::new((&stream).take(MAX_HEAD_BYTES)), Vec::new());
    while reader.read_until(b'\n', &mut head)? > "\r\n".len() {}
    let mut headers = [httparse::EMPTY_HEADER; 100];
    let mut request = httparse::Request::new(&mut headers);
    request
        .parse(&head)
        .map_err(|_| io::ErrorKind::InvalidData)?;
    let header = |name: &str| {
        let found = request
            .headers
            .iter()
            .find(|it| it.name.eq_ignore_ascii_case(name));
        str::from_utf8(found?.value).ok()
    };

    let target = request
        .path
        .unwrap_or_default()
        .split('?')
        .next()
        .unwrap_or_default();
    let path = match percent_decoded(target).trim_start_matches('/') {
        "" => "index.html".to_owned(),
        path => path.to_owned(),
    };
    // A page from elsewhere could read the site by pointing a name of its own at this machine.
    let is_local = header("host")
        .is_none_or(|it| matches!(it.split(':').next(), Some("127.0.0.1" | "localhost")));
    let file = (is_local && paths.contains(&path)).then(|| File::open(folder.join(&path)).ok());
    let Some(mut file) = file.flatten() else {
        return write_head(&mut stream, "404 Not Found", "", 0);
    };
    let length = file.metadata()?.len();
    let extension = path.rsplit('.').next().unwrap_or_default();
    let known = MEDIA_TYPES
        .iter()
        .find(|(it, _)| it.eq_ignore_ascii_case(extension));
    let mut headers = format!(
        "Content-Type: {}\r\n",
        known.map_or("application/octet-stream", |it| it.1)
    );
    let (status, range) = match header("range").and_then(|it| parse_range(it, length)) {
        None => ("200 OK", 0..length),
        Some(range) if range.is_empty() => {
            headers += &format!("Content-Range: bytes */{length}\r\n");
            ("416 Range Not Satisfiable", 0..0)
        }
        Some(range) => {
            headers += &format!(
                "Content-Range: bytes {}-{}/{length}\r\n",
                range.start,
                range.end - 1
            );
            ("206 Partial Content", range)
        }
    };
    write_head(&mut stream, status, &headers, range.end - range.start)?;
    if request.method != Some("HEAD") {
        file.seek(SeekFrom::Start(range.start))?;
        io::copy(&mut file.take(range.end - range.start), &mut stream)?;
    }
    Ok(())
}

fn write_head(stream: &mut TcpStream, status: &str, headers: &str, length: u64) -> io::Result<()> {
    let head = format!(
        "HTTP/1.1 {status}\r\n{headers}Content-Length: {length}\r\nAccept-Ranges: bytes\r\n\
         Cache-Control: no-cache\r\nConnection: close\r\n\r\n"
    );
    stream.write_all(head.as_bytes())
}

/// Reads `bytes=5-9`, `bytes=5-` or `bytes=-5`, for a file of some `length`.
fn parse_range(text: &str, length: u64) -> Option<Range<u64>> {
    Some(match text.strip_prefix("bytes=")?.split_once('-')? {
        ("", count) => length.saturating_sub(count.parse().ok()?)..length,
        (first, "") => first.parse().ok()?..length,
        (first, last) => {
            first.parse().ok()?..length.min(last.parse::<u64>().ok()?.saturating_add(1))
        }
    })
}
