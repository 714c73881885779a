pub fn play(trick: &str) {
    print!("pid {} ", std::process::id());
    println!("plays {trick}");
    match trick {
        "panic" => panic!("as ordered"),
        "abort" => std::process::abort(),
        "overflow" => println!("{}", depth(0)),
        "hang" => loop {
            std::thread::park()
        },
        _ => {}
    }
}

fn depth(level: u64) -> u64 {
    if level == u64::MAX { 0 } else { std::hint::black_box(depth(level + 1)) + 1 }
}
