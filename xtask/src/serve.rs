//! A static file server for looking at the site on this machine.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::{Ipv4Addr, TcpListener, TcpStream};
use std::path::{Component, Path};
use std::{fs, thread};

use anyhow::{Context, Result};

pub(crate) fn folder(root: &Path, port: u16) -> Result<()> {
    let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, port))
        .with_context(|| format!("cannot use port {port}; try --port"))?;
    println!("serving http://{}/ until interrupted", listener.local_addr()?);
    thread::scope(|scope| {
        for stream in listener.incoming().flatten() {
            scope.spawn(move || answer(&stream, root));
        }
    });
    Ok(())
}

fn answer(mut stream: &TcpStream, root: &Path) -> std::io::Result<()> {
    let lines = BufReader::new(stream.take(16 << 10)).lines().map_while(Result::ok);
    let request: Vec<String> = lines.take_while(|line| !line.is_empty()).collect();
    let target = request.first().and_then(|line| line.split([' ', '?']).nth(1)).unwrap_or("/");
    let name = format!(
        "{}{}",
        target.trim_start_matches('/'),
        if target.ends_with('/') { "index.html" } else { "" }
    );
    let stays_inside =
        Path::new(&name).components().all(|part| matches!(part, Component::Normal(_)));
    let (status, body) = match stays_inside.then(|| fs::read(root.join(&name))) {
        Some(Ok(body)) => ("200 OK", body),
        _ => ("404 Not Found", b"not found".to_vec()),
    };
    let kind = match name.rsplit('.').next() {
        Some("html") => "text/html; charset=utf-8",
        Some("css") => "text/css",
        Some("js") => "text/javascript",
        Some("svg") => "image/svg+xml",
        _ => "application/octet-stream",
    };
    write!(
        stream,
        "HTTP/1.1 {status}\r\nContent-Type: {kind}\r\nContent-Length: {}\r\nConnection: close\r\n\r\n",
        body.len()
    )?;
    stream.write_all(&body)
}
