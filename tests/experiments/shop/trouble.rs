// Part of `shop.xml`: what can go wrong in a run.

use std::io::Write;

/// Notes the run in the diary, if there is one. `wait` goes on once the diary has a twin called
/// `.go`, and `flaky` fails until then.
pub fn cause(trouble: &str, diary: &str, label: &str) {
    let may_go = || std::path::Path::new(diary).with_extension("go").exists();
    let note = |word: &str| {
        if let Ok(mut file) = std::fs::File::options().create(true).append(true).open(diary) {
            file.write_all(format!("{word}\n").as_bytes()).unwrap();
        }
    };
    match trouble {
        "panic" => panic!("the desk is <b>broken</b>"),
        "abort" => std::process::abort(),
        "chatter" => print!("chatter"),
        "flaky" => assert!(may_go(), "not yet"),
        "wait" if !may_go() => {
            note("waiting");
            while !may_go() {
                std::thread::sleep(std::time::Duration::from_millis(5));
            }
        }
        "node" => note(&std::env::var("SLURMD_NODENAME").unwrap()),
        _ => {}
    }
    note(&format!("{trouble} {label}"));
}
