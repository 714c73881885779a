use std::process::Command;

#[test]
fn the_hand_written_doctor_treats_the_generated_patients_by_urgency() {
    let run = Command::new(env!("CARGO_BIN_EXE_mixed")).output().unwrap();
    let expected = [(3.2, 1, 1), (5.4, 2, 2), (7.6, 5, 2), (9.8, 4, 1), (12.0, 3, 0)]
        .map(|(time, id, urgency)| format!("{time}\ttreated\t{{\"id\":{id},\"urgency\":{urgency}}}\n"));
    assert_eq!(String::from_utf8_lossy(&run.stdout), expected.concat());
    assert!(run.status.success());
}
