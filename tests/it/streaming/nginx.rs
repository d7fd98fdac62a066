//! A private nginx that serves a folder, and ends with its handle.

use std::{
    net::TcpListener,
    path::Path,
    process::{Child, Stdio},
};

use crate::support::{Folder, eventually};

pub struct Nginx<'a> {
    folder: &'a Folder,
    port: u16,
    is_secure: bool,
    process: Option<Child>,
}

impl<'a> Nginx<'a> {
    pub fn new(folder: &'a Folder) -> Self {
        Self::with(folder, "")
    }

    /// With further directives for its server. With a certificate among them it speaks HTTPS.
    pub fn with(folder: &'a Folder, directives: &str) -> Self {
        let is_secure = directives.contains("ssl_certificate");
        // Another test may take the port between the look and the start.
        eventually("a port for nginx", || {
            let port = TcpListener::bind("127.0.0.1:0")
                .unwrap()
                .local_addr()
                .unwrap()
                .port();
            let (root, ssl) = (
                folder.path("").display().to_string(),
                if is_secure { "ssl" } else { "" },
            );
            let temporary = ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"]
                .map(|it| format!("{it}_temp_path nginx-temp;"))
                .concat();
            folder.write("nginx.conf", format!(
                "daemon off; master_process off; pid nginx.pid; error_log stderr; events {{}}
                http {{
                    access_log access.log; {temporary}
                    types {{ text/html html; application/dash+xml mpd; application/vnd.apple.mpegurl m3u8; }}
                    default_type application/octet-stream;
                    gzip on; gzip_min_length 1; gzip_types application/dash+xml application/vnd.apple.mpegurl;
                    server {{ listen 127.0.0.1:{port} {ssl}; root {root}; {directives} }}
                }}"
            ));
            let mut nginx = Self {
                folder,
                port,
                is_secure,
                process: None,
            };
            nginx.try_start().then_some(nginx)
        })
    }

    pub fn url(&self, path: &str) -> String {
        let scheme = if self.is_secure { "https" } else { "http" };
        format!("{scheme}://127.0.0.1:{}/{path}", self.port)
    }

    pub fn stop(&mut self) {
        if let Some(mut process) = self.process.take() {
            drop(process.kill());
            drop(process.wait());
        }
    }

    pub fn start(&mut self) {
        eventually("nginx to start again", || self.try_start().then_some(()));
    }

    /// It writes its process id once it listens.
    fn try_start(&mut self) -> bool {
        let program = ["/usr/sbin/nginx"]
            .into_iter()
            .find(|it| Path::new(it).exists());
        let mut command = self
            .folder
            .command(program.unwrap_or("nginx"), "-e stderr -c nginx.conf -p");
        drop(std::fs::remove_file(self.folder.path("nginx.pid")));
        let process = command
            .arg(self.folder.path(""))
            .stderr(Stdio::null())
            .spawn();
        let process = self
            .process
            .insert(process.expect("nginx must be installed"));
        eventually("nginx", || match process.try_wait().unwrap() {
            Some(_) => Some(false),
            None => self.folder.path("nginx.pid").exists().then_some(true),
        })
    }
}

impl Drop for Nginx<'_> {
    fn drop(&mut self) {
        self.stop();
    }
}
