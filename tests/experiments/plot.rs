//! `devs plot`.

use crate::support::Project;

fn labels(svg: &str) -> Vec<&str> {
    svg.lines().filter(|line| !line.is_empty() && !line.starts_with('<')).collect()
}

#[test]
fn both_forms_of_a_trace_give_one_picture() {
    let project = Project::empty();
    let pictures = ["t.csv", "t.jsonl"].map(|trace| {
        project.shop(&format!("run --trace {trace} --watch server --watch queue.length")).succeeds();
        project.devs(["plot", trace]).succeeds();
        project.read("t.svg").replace(trace, "")
    });
    assert_eq!(pictures[0], pictures[1]);
    for label in ["server", "idle", "busy", "server.served", "server.utilisation.mean"] {
        assert!(labels(&pictures[0]).contains(&label), "no `{label}`");
    }
    assert!(!labels(&pictures[0]).contains(&"server.lost"), "a constant is drawn");
}

#[test]
fn a_long_trace_makes_a_small_picture_of_what_is_picked() {
    let project = Project::empty();
    let rows = (0..30_000)
        .map(|t| format!("{t},internal,m,phase,<p{}>\n{t},state,m,x,{}\n{t},state,m,y,{t}\n", t % 2, t % 7));
    project.write("t.csv", &format!("t,event,model,name,value\n{}", rows.collect::<String>()));
    project.devs("plot t.csv -o p.svg --show m.x --show *.phase --from 100".split(' ')).succeeds();
    let svg = project.read("p.svg");
    assert!(svg.len() < 300_000, "{} bytes", svg.len());
    let labels = labels(&svg);
    assert!(labels.contains(&"m.x") && labels.contains(&"&lt;p1&gt;") && !labels.contains(&"m.y"));
}

#[test]
fn what_is_no_trace_is_refused() {
    let project = Project::empty();
    for (text, words) in [
        ("", "is empty"),
        ("a,b\n1,2\n", "t:1: the header"),
        ("t,port,value\n1,out,2\nsoon,out,3\n", "t:3: `soon` is not a time"),
        ("{\"t\":2}\n{\"t\":1}\n", "t:2: the time 1 cannot follow 2"),
        ("t,port,value\n1,out,word\n", "no phase and no number"),
        ("$comment", "VCD"),
    ] {
        project.write("t", text);
        project.devs(["plot", "t"]).fails(1, &[words]);
    }
    project.devs(["plot", "t", "-o", "./t"]).fails(1, &["would overwrite"]);
    project.devs(["plot", "t", "-o", "x.png"]).fails(1, &["a picture ends in .svg, not .png"]);
    assert!(!project.path("x.png").exists());
}

/// With a trace `t.csv` that has these `event,model,name,value` at the times 0, 1 and 2.
fn traced(rows: impl Fn(usize) -> Vec<String>) -> Project {
    let project = Project::empty();
    let rows: String =
        (0..3).flat_map(|t| rows(t).into_iter().map(move |row| format!("{t},{row}\n"))).collect();
    project.write("t.csv", &format!("t,event,model,name,value\n{rows}3,end,,,\n"));
    project
}

#[test]
fn a_list_shows_its_elements_if_it_is_short_and_keeps_its_length() {
    let project = traced(|t| {
        let lists = [("counts", vec![t, 2 * t]), ("queue", vec![t; t + 1]), ("wide", vec![t; 20])];
        lists.map(|(name, list)| format!("state,m,{name},\"{list:?}\"")).into()
    });
    for (flags, expected) in [
        ("", "m.counts m.counts.0 m.counts.1 m.queue.len"),
        ("--show m.counts", "m.counts m.counts.0 m.counts.1"),
        ("--show m.counts.1 --show m.queue.2 --show m.wide.17", "m.counts.1 m.queue.2 m.wide.17"),
        ("--show m.counts.len", "m.counts.len"),
    ] {
        project.devs(format!("plot t.csv {flags}").split_whitespace()).succeeds();
        let svg = project.read("t.svg");
        let names: Vec<_> = labels(&svg).into_iter().filter(|label| label.starts_with("m.")).collect();
        assert_eq!(names.join(" "), expected);
    }
    let misspelt = "plot t.csv --show m.queue --show m.conts".split(' ');
    project.devs(misspelt).fails(1, &["--show `m.conts` picks no", "did you mean `m.counts`?"]);
}

#[test]
fn a_crowd_leaves_room_for_the_others_and_what_is_left_out_is_named() {
    let project = traced(|t| {
        let crowd =
            (0..500).flat_map(|i| [format!("internal,p[{i}],phase,on"), format!("state,p[{i}],n,{t}")]);
        let wordy = ('a'..='l').map(|name| format!("state,wordy,{name},{t}"));
        let last = ["internal,last,phase,on".to_owned(), format!("state,last,wait,{t}")];
        crowd.chain(wordy).chain(last).collect()
    });
    let left_out =
        "no room for 461 of the 500 in `p[*].phase`, 492 of the 500 in `p[*].n`, `wordy.k`, `wordy.l`;";
    project.devs(["plot", "t.csv"]).fails(0, &[left_out]);
    let svg = project.read("t.svg");
    for label in ["last", "last.wait", "p[*].n", "wordy.j"] {
        assert!(labels(&svg).contains(&label), "no `{label}`");
    }
}

#[test]
fn each_lane_gets_the_clearest_colours() {
    let project = traced(|t| (0..5).map(|model| format!("internal,m{model},phase,p{model}{t}")).collect());
    project.devs(["plot", "t.csv"]).succeeds();
    let svg = project.read("t.svg");
    let boxes = svg.lines().filter(|line| line.starts_with("<rect")).skip(1);
    let fills: Vec<_> = boxes.filter_map(|line| line.split("fill=\"").nth(1)?.get(..7)).collect();
    // Each of the five has a legend and a lane.
    assert_eq!(fills, ["#0072B2", "#E69F00", "#C01C28"].repeat(10));
}

#[test]
fn the_top_models_messages_and_all_instances_are_drawn_on_whole_ticks() {
    let project = traced(|t| {
        let rows = ["state,a[1],on,0", "state,a[1],fixed,7", "output,,done,1", "output,a[0],out,1"];
        [format!("state,a[0],on,{}", t % 2)].into_iter().chain(rows.map(str::to_owned)).collect()
    });
    project.devs(["plot", "t.csv", "--to", "50"]).succeeds();
    let svg = project.read("t.svg");
    let names: Vec<_> = labels(&svg).into_iter().filter(|label| label.parse::<u8>().is_err()).collect();
    assert_eq!(names, ["t.csv", "time", "a[*].on", "a[0]", "a[1]", "done (messages)"]);
}

#[test]
fn a_replacement_leaves_no_gap_between_samples() {
    let picture = |change: &str| {
        let project = Project::empty();
        let sample = |t: u8| format!("{t},sample,m,phase,on\n{t},state,m,x,{t}\n");
        let rows = [sample(0), sample(2), change.to_owned(), sample(4), sample(6)].concat();
        project.write("t.csv", &format!("t,event,model,name,value\n{rows}"));
        project.devs(["plot", "t.csv"]).succeeds();
        project.read("t.svg")
    };
    assert_eq!(picture("3,change,,,replaceModel m Fast\n"), picture(""));
    assert_ne!(picture("3,change,,,removeModel m\n"), picture(""));
}

#[test]
fn runs_lie_over_each_other_below_the_actions_of_their_controls() {
    let project = Project::empty();
    let run = "run --watch queue.length --watch server --enable Strike --set Strike.chance=0.5 --set server.service=5";
    project.shop(&format!("{run} --until 40 --trace long.csv")).succeeds();
    project.shop(&format!("{run} --until 30 --trace short.jsonl")).succeeds();
    project
        .devs("plot long.csv short.jsonl --show queue.length --show server.phase -o both.svg".split(' '))
        .succeeds();
    let svg = project.read("both.svg");
    for text in ["\nlong.csv\n", "server, short.jsonl", "actions of controls", "Strike, long.csv", "\ndrop\n"]
    {
        assert!(svg.contains(text), "{text}");
    }
    // The shorter run equals the longer one as far as it goes, so it is dashed, and it ends at three quarters.
    let dashed = svg.lines().find(|line| line.contains("stroke-dasharray")).unwrap();
    let places =
        dashed.rsplit('"').nth(1).unwrap().split_whitespace().map(|point| point.split(',').next().unwrap());
    let places: Vec<i32> = places.map(|x| x.parse().unwrap()).collect();
    assert!((places[places.len() - 1] - places[0] - 675).abs() <= 2, "{places:?}");
    project.devs("plot long.csv short.jsonl -o short.jsonl".split(' ')).fails(1, &["short.jsonl"]);
}
