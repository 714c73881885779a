//! Who is let in.

use serde_json::json;

use crate::server::{Server, copy_of};
use crate::support::Project;

#[test]
fn every_request_needs_the_token() {
    let project = copy_of("examples/gpt");
    let server = Server::start(&project, &["model.xml"]);
    assert!(server.host.starts_with("127.0.0.1:"));
    let (host, token) = (format!("Host: {}", server.host), &server.token);
    let status = |request: &str| server.request(request, &[&host], "").0;
    let wrong = "0".repeat(token.len());
    for request in
        ["GET /", "GET /nowhere", "GET /internal/events", "POST /internal/run/start", "POST /internal/save"]
    {
        for query in
            [String::new(), "?token=".to_owned(), format!("?token={wrong}"), format!("?token={token}0")]
        {
            assert_eq!(status(&format!("{request}{query}")), 403, "{request}{query}");
        }
    }
    assert_eq!(status(&format!("GET /assets/{wrong}/main.js")), 403);
    assert_eq!(status(&format!("GET /assets/{token}/main.js")), 200);
    assert_eq!(status(&format!("GET /assets/{token}/../../Cargo.toml")), 404);
    assert_eq!(server.request("GET /", &[&host, &format!("Authorization: Bearer {token}")], "").0, 200);

    let (status, head, page) = server.request(&format!("GET /?token={token}"), &[&host], "");
    assert_eq!(status, 200);
    assert!(head.contains("content-security-policy: default-src 'self'") && page.contains("main.js"));
    assert_ne!(Server::start(&project, &["model.xml"]).token, *token);
}

#[test]
fn a_foreign_host_or_origin_is_refused_despite_the_token() {
    let project = Project::empty();
    let server = Server::start(&project, &["--allow-host", "lab.test"]);
    let status = |headers: &[&str]| server.request(&format!("GET /?token={}", server.token), headers, "").0;
    let own = format!("Host: {}", server.host);
    assert_eq!(status(&[&own, &format!("Origin: http://{}", server.host)]), 200);
    assert_eq!(status(&["Host: localhost:9000", "Origin: http://localhost:9000"]), 200);
    assert_eq!(status(&["Host: lab.test"]), 200);
    assert_eq!(status(&[]), 403);
    assert_eq!(status(&["Host: other.test"]), 403);
    assert_eq!(status(&["Host: other.test", "Origin: http://other.test"]), 403);
    assert_eq!(status(&[&own, "Host: other.test"]), 403);
    for origin in ["http://other.test", "null", "http://127.0.0.1:1", ""] {
        assert_eq!(status(&[&own, &format!("Origin: {origin}")]), 403, "{origin}");
    }
}

#[test]
fn nonsense_is_refused_and_the_server_goes_on() {
    let project = Project::empty();
    let server = Server::start(&project, &[]);
    server.refuses("edit", json!([1]), "deserialize");
    server.refuses("diagram", json!({ "name": "Nobody" }), "there is no model `Nobody`");
    server.refuses("layout", json!({ "wires": [{ "from": { "block": 7, "port": 0 } }] }), "not there");
    server.refuses("run/order", json!(7), "JSON object");
    server.refuses("run/order", json!({ "do": "run" }), "no simulation");
    assert!(server.post("diagram", json!({ "name": "Main" })).is_ok());
}

#[test]
fn what_cannot_be_served_is_an_error() {
    let project = Project::empty();
    project.write("broken.xml", "<devs>\n<atomic>");
    project.devs(["studio", "broken.xml"]).fails(1, &["broken.xml:2", "malformed"]);
    project.devs(["studio", "--db", "broken.xml"]).fails(1, &["broken.xml"]);
    project.devs(["studio", "a.xml", "--db", "a.db"]).fails(2, &["--db"]);
    let server = Server::start(&project, &[]);
    let (_, port) = server.host.split_once(':').unwrap();
    project.devs(["studio", "--port", port]).fails(1, &["cannot serve on", port]);
}
