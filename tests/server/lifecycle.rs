//! Starting, following commits, and stopping.

use std::fs;

use turnaj::{Options, Writer};

use crate::support::{Server, add, sample, turnaj};

#[test]
fn the_next_request_sees_a_commit() {
    let (_scratch, index) = sample();
    let server = Server::start(&index, &[]);
    let total = || server.json("/api/search?q=ostrava")["total"].clone();
    assert_eq!(total(), 0);
    assert_eq!(server.json("/api/stats")["documents"], 28);
    add(&index, "new.txt", "Ostrava");
    assert_eq!(total(), 1);
    assert_eq!(server.json("/api/stats")["documents"], 29);

    let mut writer = Writer::open(&index, &Options::default()).unwrap();
    writer.delete("new.txt").unwrap();
    writer.compact().unwrap();
    assert_eq!(total(), 1);
    writer.commit().unwrap();
    assert_eq!(total(), 0);
}

#[cfg(unix)]
#[test]
fn the_last_good_commit_outlives_its_folder_until_there_is_a_new_one() {
    let (_scratch, index) = sample();
    let server = Server::start(&index, &[]);
    fs::remove_dir_all(&index).unwrap();
    for _ in 0..3 {
        assert_eq!(server.json("/api/search?q=praha")["total"], 3);
    }
    assert_eq!(server.log().matches("still serving").count(), 1);
    add(&index, "new.txt", "Praha");
    assert_eq!(server.json("/api/search?q=praha")["total"], 1);
}

#[test]
fn damage_is_an_error_that_shows_no_path() {
    let (scratch, index) = sample();
    // Its text is most of an archive, and none of that is read before it is asked for.
    let mut rng = fastrand::Rng::with_seed(1);
    let text = String::from_iter((0..40_000).map(|_| format!("w{} ", rng.u8(..200))));
    add(&index, "long.txt", &text);
    let files = fs::read_dir(&index)
        .unwrap()
        .map(|file| file.unwrap().path());
    let archives = files.filter(|file| file.extension().is_some_and(|end| end == "archive"));
    let archive = archives
        .max_by_key(|file| file.metadata().unwrap().len())
        .unwrap();
    let mut bytes = fs::read(&archive).unwrap();
    let inside_the_text = bytes.len() * 3 / 4;
    bytes[inside_the_text] ^= 1;
    fs::write(&archive, bytes).unwrap();

    let server = Server::start(&index, &[]);
    let reply = server.get("/api/document?id=long.txt");
    assert!(!reply.body.contains(scratch.path().to_str().unwrap()));
    assert!(reply.error(500).contains("turnaj check"));
    assert!(server.log().contains(archive.to_str().unwrap()));
}

#[test]
fn a_server_that_cannot_start_says_why() {
    let (scratch, index) = sample();
    let server = Server::start(&index, &[]);
    let port = server.address.rsplit(':').next().unwrap();
    for (folder, flags, code, told) in [
        (&*index, ["--port", port], 1, "choose another with --port"),
        (scratch.path(), ["--port", "0"], 1, "is not an index"),
        (&*index, ["--time-limit", "0"], 2, "above zero"),
    ] {
        let output = turnaj().arg("serve").arg(folder).args(flags).output();
        let output = output.unwrap();
        let error = String::from_utf8(output.stderr).unwrap();
        assert_eq!(output.status.code(), Some(code), "{error}");
        assert!(error.contains(told) && output.stdout.is_empty(), "{error}");
    }
}

#[cfg(unix)]
#[test]
fn ctrl_c_ends_it_despite_open_connections() {
    let (_scratch, index) = sample();
    let mut server = Server::start(&index, &[]);
    let mut client = server.connect();
    assert_eq!(client.get("/").status, 200);
    let interrupt = format!("kill -INT {}", server.process.id());
    let mut shell = std::process::Command::new("sh");
    assert!(shell.args(["-c", &interrupt]).status().unwrap().success());
    assert_eq!(server.process.wait().unwrap().code(), Some(0));
}

#[test]
fn many_clients_queue_for_one_thread() {
    let (_scratch, index) = sample();
    let server = Server::start(&index, &["--threads", "1"]);
    std::thread::scope(|scope| {
        for _ in 0..64 {
            scope.spawn(|| {
                assert_eq!(server.json("/api/stats")["documents"], 28);
                assert_eq!(server.json("/api/search?q=most")["total"], 25);
            });
        }
    });
}

#[test]
fn a_client_that_half_closes_gets_its_answer() {
    let (_scratch, index) = sample();
    let server = Server::start(&index, &[]);
    for _ in 0..20 {
        let mut client = server.connect();
        client.request("/api/search?q=praha");
        client.finish_sending();
        assert_eq!(client.reply().json(200)["total"], 3);
    }
}
