//! A server on a free port, and a client that sends exactly what it is told to.

use std::collections::HashMap;
use std::io::{BufRead, BufReader, Cursor, Read, Write};
use std::net::{Shutdown, TcpStream};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::time::Duration;

use serde_json::{Value, json};
use tempfile::TempDir;
use turnaj::{Lang, Options, Writer};

pub const LETTER: &str = "😀 Zítra budeme v Praze, ve zlaté Praze.";

pub fn turnaj() -> Command {
    Command::new(env!("CARGO_BIN_EXE_turnaj"))
}

pub fn add(index: &Path, name: &str, content: &str) {
    let mut options = Options::default();
    options.lang = Some(Lang::Cs);
    let mut writer = Writer::open(index, &options).unwrap();
    writer.add(name, Cursor::new(content.to_owned())).unwrap();
    writer.commit().unwrap();
}

/// A folder with a small index in it.
pub fn sample() -> (TempDir, PathBuf) {
    let mut rows = vec![
        json!({"id": "dopis", "text": LETTER, "author": "Čapek, Karel", "date": "1920"}),
        json!({"id": "=1+1", "text": "@SUM(A1) Praha \"a\", b", "author": "A \"B\": C\\"}),
        json!({"id": "a/../b?c&d#e", "text": "Brno a Praha", "author": ["Čapek", "Neruda"]}),
    ];
    rows.extend((0..25).map(|n| {
        let text = format!("most {}", "řeka ".repeat(n));
        json!({"id": format!("m{n}"), "text": text, "author": "Neruda"})
    }));
    let scratch = tempfile::tempdir().unwrap();
    let index = scratch.path().join("sample");
    let rows = String::from_iter(rows.iter().map(|row| format!("{row}\n")));
    add(&index, "rows.jsonl", &rows);
    (scratch, index)
}

pub fn encoded(text: &str) -> String {
    text.bytes().map(|byte| format!("%{byte:02X}")).collect()
}

pub struct Server {
    pub process: Child,
    /// Host and port.
    pub address: String,
    log: tempfile::NamedTempFile,
}

impl Server {
    pub fn start(index: &Path, flags: &[&str]) -> Server {
        let log = tempfile::NamedTempFile::new().unwrap();
        let mut command = turnaj();
        command.arg("serve").arg(index).args(["--port", "0"]);
        command.args(flags).stdout(Stdio::piped());
        let mut server = Server {
            process: command.stderr(log.reopen().unwrap()).spawn().unwrap(),
            address: String::new(),
            log,
        };
        let mut output = BufReader::new(server.process.stdout.take().unwrap());
        let mut url = String::new();
        output.read_line(&mut url).unwrap();
        let address = url.strip_prefix("http://");
        let address = address.and_then(|url| url.strip_suffix("/\n"));
        let address = address.unwrap_or_else(|| panic!("{}", server.log()));
        server.address = address.to_owned();
        server
    }

    /// What it has written to standard error.
    pub fn log(&self) -> String {
        std::fs::read_to_string(self.log.path()).unwrap()
    }

    pub fn connect(&self) -> Client {
        let stream = TcpStream::connect(&self.address).unwrap();
        let patience = Duration::from_secs(120);
        stream.set_read_timeout(Some(patience)).unwrap();
        Client(BufReader::new(stream))
    }

    pub fn get(&self, target: &str) -> Reply {
        self.connect().get(target)
    }

    /// The body of an answer that must be a success.
    #[track_caller]
    pub fn json(&self, target: &str) -> Value {
        self.get(target).json(200)
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}

/// One connection, kept alive.
pub struct Client(BufReader<TcpStream>);

impl Client {
    pub fn get(&mut self, target: &str) -> Reply {
        self.request(target);
        self.reply()
    }

    pub fn send(&mut self, request: &str) -> Reply {
        self.0.get_mut().write_all(request.as_bytes()).unwrap();
        self.reply()
    }

    /// Asks, and does not wait for the answer.
    pub fn request(&mut self, target: &str) {
        let request = format!("GET {target} HTTP/1.1\r\nHost: localhost\r\n\r\n");
        self.0.get_mut().write_all(request.as_bytes()).unwrap();
    }

    pub fn finish_sending(&mut self) {
        self.0.get_ref().shutdown(Shutdown::Write).unwrap();
    }

    pub fn reply(&mut self) -> Reply {
        let lines = (&mut self.0).lines().map(Result::unwrap);
        let head = Vec::from_iter(lines.take_while(|line| !line.is_empty()));
        let headers: HashMap<_, _> = (head.iter().filter_map(|line| line.split_once(": ")))
            .map(|(name, value)| (name.to_owned(), value.to_owned()))
            .collect();
        let mut body = vec![0; headers["content-length"].parse().unwrap()];
        self.0.read_exact(&mut body).unwrap();
        Reply {
            status: head[0].split(' ').nth(1).unwrap().parse().unwrap(),
            headers,
            body: String::from_utf8(body).unwrap(),
        }
    }
}

#[derive(Debug)]
pub struct Reply {
    pub status: u16,
    pub headers: HashMap<String, String>,
    pub body: String,
}

impl Reply {
    #[track_caller]
    pub fn json(&self, status: u16) -> Value {
        assert_eq!(self.status, status, "{}", self.body);
        assert_eq!(self.headers["content-type"], "application/json");
        serde_json::from_str(&self.body).unwrap()
    }

    #[track_caller]
    pub fn error(&self, status: u16) -> String {
        self.json(status)["error"].as_str().unwrap().to_owned()
    }
}

/// One property of each object in a list.
pub fn each(list: &Value, name: &str) -> Value {
    let objects = list.as_array().unwrap().iter();
    objects.map(|object| object[name].clone()).collect()
}
