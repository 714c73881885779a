//! `devs plot`.

use crate::support::Project;

fn labels(svg: &str) -> Vec<&str> {
    svg.lines().filter(|line| !line.starts_with('<')).collect()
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
}
