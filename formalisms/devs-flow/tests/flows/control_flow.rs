//! Rust's branches and loops keep their meaning, and their variables, across waits.

use devs_flow::{Resource, Store, flows};
use devs_runtime::prelude::*;

flows! {
    #[derive(Atomic)]
    struct Maze {
        path: Input<u8>,
        said: Output<String>,
        is_open: bool,
        #[flow]
        door: Resource,
        #[flow(init = ["a".to_owned(), "b".to_owned()])]
        words: Store<String>,
    }

    impl Maze {
        #[flow(on = self.path)]
        fn choose(&mut self, _: &Context, path: u8) {
            match path {
                0 => call!(loops()),
                1 => call!(scopes()),
                2 => call!(values(3, "x".to_owned())),
                3 => call!(race()),
                _ => {
                    self.is_open = true;
                    interrupt!(flow = race, cause = 7);
                }
            }
        }

        #[flow]
        fn loops(&mut self, _: &Context) {
            'outer: for row in 1..=3 {
                let mut left: i32 = 4;
                while left > 0 {
                    left -= 1;
                    for inner in 0..9 {
                        if inner == 1 {
                            break;
                        }
                        if row == 2 {
                            continue 'outer;
                        }
                    }
                    if left == 2 {
                        continue;
                    }
                    wait!(1);
                    send!(self.said, format!("{row}{left}"));
                    if (row, left) == (3, 1) {
                        break 'outer;
                    }
                }
            }
            send!(self.said, "done".to_owned());
        }

        #[flow]
        fn scopes(&mut self, _: &Context) {
            loop {
                using!(self.door, {
                    wait!(1);
                    send!(self.said, format!("inside {}", self.door.busy()));
                    break;
                });
            }
            send!(self.said, format!("outside {}", self.door.busy()));
        }

        #[flow]
        fn values(&mut self, cx: &Context, number: u32, text: String) {
            // Neither of these is needed after the wait, so one needs no type, and the other may move.
            let (twice, moved) = (2 * number, text);
            let number: String = format!("{moved}{twice}");
            loop {
                let word = get!(self.words, within = 2, otherwise = { break; });
                wait!(1);
                if let Some(letter) = word.chars().next() && letter == 'b' {
                    wait!(letter as u32 - 'a' as u32);
                } else if word.is_empty() {
                    return;
                }
                send!(self.said, format!("{number}{word}"));
            }
            send!(self.said, format!("at {}", cx.now()));
        }

        #[flow]
        fn race(&mut self, _: &Context) {
            attempt!({
                first!(
                    wait!(5, { send!(self.said, "five".to_owned()) }),
                    wait!(3, { send!(self.said, "three".to_owned()) }),
                    until!(self.is_open, { send!(self.said, "open".to_owned()) }),
                );
            }, |interrupt| {
                send!(self.said, format!("{} with {} left", interrupt.cause, interrupt.remaining));
            });
        }
    }
}

fn said(paths: &[(f64, u8)]) -> Vec<String> {
    let mut maze = Harness::new(Maze::default());
    paths.iter().for_each(|(time, path)| _ = maze.inject(*time, Maze::PATH, *path));
    maze.run_until(99.0).take(Maze::SAID).into_iter().map(|(time, text)| format!("{time}: {text}")).collect()
}

#[test]
fn jumps_leave_the_loops_that_they_name() {
    assert_eq!(said(&[(0.0, 0)]), ["1: 13", "2: 11", "3: 10", "4: 33", "5: 31", "5: done"]);
}

#[test]
fn a_jump_frees_what_its_blocks_hold() {
    assert_eq!(said(&[(0.0, 1)]), ["1: inside 1", "1: outside 0"]);
}

#[test]
fn variables_live_as_long_as_they_are_needed() {
    assert_eq!(said(&[(0.0, 2)]), ["1: x6a", "3: x6b", "5: at 5"]);
}

#[test]
fn the_first_of_several_waits_ends_the_others() {
    assert_eq!(said(&[(0.0, 3)]), ["3: three"]);
    assert_eq!(said(&[(0.0, 3), (1.0, 4), (2.0, 3)]), ["1: 7 with 2 left", "2: open"]);
}

flows! {
    #[derive(Atomic)]
    struct Conveyor<T: Data> {
        item: Input<T>,
        out: Output<Vec<T>>,
        size: usize,
        #[flow]
        belt: Store<T>,
    }

    impl<T: Data> Conveyor<T> {
        fn init(&mut self, _: &Context) {
            self.size = 2;
        }

        #[flow(on = self.item)]
        fn load(&mut self, _: &Context, item: T) {
            put!(self.belt, item);
        }

        #[flow(count = 1)]
        fn pack(&mut self, _: &Context) {
            loop {
                let items = get!(self.belt, count = self.size);
                wait!(1);
                send!(self.out, items);
            }
        }
    }
}

#[test]
fn a_model_may_be_generic() {
    let mut conveyor = Harness::new(Conveyor::default());
    conveyor.inject(1.0, Conveyor::ITEM, 'a').inject(2.0, Conveyor::ITEM, 'b').run_until(9.0);
    assert_eq!(conveyor.take(Conveyor::OUT), [(3.0, vec!['a', 'b'])]);
}
