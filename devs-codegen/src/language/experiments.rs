//! Experiments, the settings of a whole document, and views.

use devs_files::grammar::Value::*;
use devs_files::grammar::{Form, element, optional, rare, required};

use super::{OPTIONAL, name};

pub(super) fn rows() -> Vec<Form> {
    [experiments(), views()].concat()
}

fn experiments() -> Vec<Form> {
    let part = |tag, noun, help| element(tag, noun, help).within("experiment");
    let (target, control) = (required("name", Members), required("control", Control));
    vec![
        element("experiment", "experiment", "A stored sweep, for `devs sweep --experiment`.")
            .within("devs")
            .with(&[
                name("experiment"),
                optional("replications", Number("positiveInteger")),
                optional("seed", Number("unsignedLong")),
                optional("until", Time),
                optional("warmUp", Time),
                rare("batches", Number("positiveInteger")),
                rare("precision", Text),
                rare("maxReplications", Number("positiveInteger")),
                rare("latin", Number("positiveInteger")),
            ]),
        part("vary", "variation", "Values to run, as a list or a range such as `1..=5`.")
            .with(&[target, required("values", Data)]),
        part("cases", "case table", "A CSV table with a name above each column.").text(Cases),
        part("measure", "measure", "A state variable to record at the end of each run.").with(&[target]),
        part("baseline", "baseline", "The case that the others are compared with, as `--baseline` names it.")
            .with(&[target, required("value", Data)]),
        part("plot", "plot", "A plot for the report.").with(&[
            required("measure", Members),
            optional("over", Members),
            optional("by", Members),
            rare("where", Members),
            rare("as", Words(&["histogram"])),
            rare("title", Text),
        ]),
        element("set", "setting", "Sets a parameter from data, as `--set` does.")
            .id("preset")
            .within("devs experiment")
            .with(&[target, required("value", Data)]),
        element("choose", "choice", "Picks a family's member, as `--choose` does.")
            .within("devs experiment")
            .with(&[required("name", Models), required("member", Model)]),
        part("enable", "enable", "Switches a control on for every run.")
            .id("experimentEnable")
            .with(&[control]),
        part("disable", "disable", "Switches a control off for every run.")
            .id("experimentDisable")
            .with(&[control]),
    ]
}

fn views() -> Vec<Form> {
    let colours = Words(&["blue", "orange", "green", "red", "purple", "teal", "yellow", "grey"]);
    let layer = |tag, noun, help| element(tag, noun, help).within("view").with(&[optional("label", Text)]);
    let place = |x, y| [required("x", Shown).hint(x), required("y", Shown).hint(y), rare("radius", Shown)];
    let style = [rare("colour", colours), OPTIONAL];
    vec![
        element("view", "view", "A map of a running simulation.").within("devs").with(&[name("view")]),
        layer("markers", "marker layer", "Draws each matching model where its variables place it.")
            .with(&[required("of", Models).hint("net/node[*]")])
            .with(&place("place.x", "place.y"))
            .with(&[rare("by", Shown).hint("the phase"), rare("trail", Flag)])
            .with(&style),
        layer("dots", "dot layer", "Draws the messages of the matching ports where their fields place them.")
            .with(&[required("port", Ports).hint("net.out")])
            .with(&place("msg.x", "msg.y"))
            .with(&style),
    ]
}
