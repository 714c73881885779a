//! Two sites whose executives grow and shrink their pools of servers. When the east site closes,
//! its last server moves west.

mod manager;
mod work;

use devs_runtime::prelude::*;

use manager::{Decision, Manager};
use work::{Customers, Job, Server, Task};

#[coupled(customers.job -> manager.job, manager.decision -> self.decision)]
struct Site {
    decision: Output<Decision>,
    customers: Customers,
    manager: Manager,
}

fn east() -> Site {
    let manager = Manager::default().with_closes(20.0).with_heir(Some("/west".into()));
    Site { manager, ..Site::default() }
}

fn west() -> Site {
    let customers = Customers::default().with_opens(25.0).with_closes(35.0).with_mean_gap(0.6);
    Site { customers, manager: Manager::default().with_next_number(100), ..Site::default() }
}

#[coupled(east_site.decision -> self.east, west_site.decision -> self.west)]
struct Company {
    east: Output<Decision>,
    west: Output<Decision>,
    #[devs(name = "east", default = east())]
    east_site: Site,
    #[devs(name = "west", default = west())]
    west_site: Site,
}

kinds! {
    enum Model { atomic: Customers, Server, Manager; coupled: Site, Company; messages: Job, Task, Decision; }
}

fn setup() -> Setup<Model> {
    Setup::new(Company::default())
}

fn main() -> std::process::ExitCode {
    devs_runner::main(setup)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_job_is_served_while_the_pool_grows_and_shrinks() {
        for seed in 0..50 {
            let mut run = setup().seed(seed).build().unwrap();
            let mut largest = 0;
            while run.step().unwrap() == Outcome::Paused {
                largest = largest.max(run.network("east").unwrap().count("server"));
            }
            assert!(largest >= 3, "seed {seed}");
            for (site, servers_left) in [("east", 0), ("west", 1)] {
                let made = run.model::<Customers>(&format!("{site}/customers")).unwrap().made;
                assert_eq!(run.model::<Manager>(&format!("{site}/manager")).unwrap().finished, made);
                assert_eq!(run.network(site).unwrap().count("server"), servers_left, "seed {seed}");
            }
        }
    }

    #[test]
    fn the_server_that_moves_keeps_its_state_and_works_on() {
        let mut run = setup().build().unwrap();
        run.run_until(25.0).unwrap();
        let Some((_, Decision::HandedOver(number))) = run.take(Company::EAST).pop() else {
            panic!("no hand-over")
        };
        let server = run.handle::<Server>(&format!("west/server[{number}]")).unwrap();
        let served_in_the_east = run.get(&server).unwrap().served;
        run.run_until(29.0).unwrap();
        assert_eq!(run.take(Company::WEST)[0].1, Decision::TookOn(number));
        assert!(served_in_the_east > 0 && run.get(&server).unwrap().served > served_in_the_east);
    }
}
