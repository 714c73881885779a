//! The example runs, and stays short.

#[test]
fn reports_the_jobs_that_were_born_and_done() {
    let output = std::process::Command::new(env!("CARGO_BIN_EXE_gpt-macros"))
        .output()
        .unwrap();
    assert_eq!(
        String::from_utf8_lossy(&output.stdout),
        "10.25\treport\t[11,10]\n"
    );
}

#[test]
fn takes_at_most_65_lines() {
    assert!(include_str!("../src/main.rs").lines().count() <= 65);
}
