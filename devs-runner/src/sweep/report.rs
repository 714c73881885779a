//! `report.html`: one page that needs no other file, and runs no script.

use std::fmt::Write;

use super::results::{Column, Results};
use super::warm_up::{self, Finding};
use crate::analysis::student::{self, Summary};
use crate::formats::chart::axis_number;
use crate::formats::text::{self, counted};

const MOST_CASES: usize = 1000;
const MOST_COLUMNS: usize = 50;
const MOST_FAILURES: usize = 50;

const STYLE: &str = "
body { font: 15px/1.5 system-ui, sans-serif; color: #23272e; background: #fff; max-width: 1240px; margin: 0 auto; padding: 24px }
h1 { margin: 0; font-size: 28px }
h2 { margin: 32px 0 8px; font-size: 19px; border-bottom: 1px solid #e0e3e7 }
p { margin: 4px 0 }
figcaption, .note { color: #5f6670 }
.failed { color: #b3261e }
.plots { display: flex; flex-wrap: wrap; gap: 12px; margin-top: 8px }
figure { margin: 0; width: 600px; max-width: calc(100% - 10px); overflow-x: auto; border: 1px solid #e0e3e7; border-radius: 6px; padding: 4px }
figcaption { font-size: 13px; padding: 0 12px 6px }
svg { display: block }
code { font-size: 14px }
.scroll { overflow-x: auto }
table { border-collapse: collapse; font-variant-numeric: tabular-nums }
th, td { padding: 3px 12px; text-align: left; border-bottom: 1px solid #eceef1; vertical-align: top }
th { background: #f4f5f7 }
tr:hover td { background: #f7f9fc }
.mean { text-align: right; padding-right: 4px }
.margin { padding-left: 0; color: #5f6670; white-space: nowrap }
th[colspan] { text-align: center }
";

fn escaped(text: &str) -> String {
    let entities = [('&', "&amp;"), ('<', "&lt;"), ('>', "&gt;"), ('"', "&quot;")];
    entities.into_iter().fold(text::abridged(text, 400), |text, (mark, entity)| text.replace(mark, entity))
}

/// A message, with what stands between backticks as code.
fn prose(text: &str) -> String {
    let text = escaped(text);
    let marked = text.split('`').enumerate().map(|(place, part)| match place % 2 {
        0 => part.to_owned(),
        _ => format!("<code>{part}</code>"),
    });
    marked.collect()
}

/// SVG, each with its caption.
type Pictures<'a> = &'a [(String, String)];

fn figures(pictures: Pictures) -> String {
    let figures = pictures.iter().map(|(svg, caption)| {
        format!("<figure>{svg}<figcaption>{}</figcaption></figure>\n", escaped(caption))
    });
    format!("<div class=\"plots\">\n{}</div>\n", figures.collect::<String>())
}

pub fn html(results: &Results, (plots, welch_plots): (Pictures, Pictures), findings: &[Finding]) -> String {
    let title = escaped(&results.plan.title);
    let plots = if plots.is_empty() { String::new() } else { format!("<h2>Plots</h2>\n{}", figures(plots)) };
    format!(
        r#"<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>{title}: sweep report</title>
<style>{STYLE}</style>
</head>
<body>
<h1>{title}</h1>
{}{}{plots}{}{}{}</body>
</html>
"#,
        overview(results),
        differences(results),
        summary(results),
        warm_up(results, welch_plots, findings),
        failures(results)
    )
}

fn overview(results: &Results) -> String {
    let (plan, settings) = (results.plan, &results.plan.settings);
    let (cases, runs) = (counted(plan.cases(), "case"), counted(plan.runs(), "run"));
    let seeds = match plan.replications {
        1 => format!("the seed {}", plan.first_seed),
        count => format!("the seeds {} to {}", plan.first_seed, plan.seed(count - 1)),
    };
    let mut html = format!("<p>{runs}: {cases} with {seeds}.");
    let failed = results.records.iter().filter(|record| record.error.is_some()).count();
    if failed > 0 {
        let _ =
            write!(html, r##" <a class="failed" href="#failures">{} failed.</a>"##, counted(failed, "run"));
    }
    let mut flags: Vec<_> = settings.until.map(|until| format!("--until {until}")).into_iter().collect();
    flags.extend(plan.division.warm_up.map(|time| format!("--warm-up {time}")));
    flags.extend(plan.division.batches.map(|batches| format!("--batches {batches}")));
    flags.extend(plan.limits.steps.map(|steps| format!("--max-steps {steps}")));
    flags.extend(settings.restored.iter().map(|saved| format!("--restore (saved at time {})", saved.time())));
    flags.extend(results.precision.map(|precision| format!("--precision {precision}")));
    let fixed = settings.values.iter().filter(|(name, _)| !plan.always_varies(name));
    flags.extend(fixed.map(|(name, value)| format!("--set {name}={value}")));
    flags.extend(settings.choices.iter().map(|(path, member)| format!("--choose {path}={member}")));
    flags.extend(
        settings
            .switches
            .iter()
            .map(|(name, on)| format!("--{} {name}", if *on { "enable" } else { "disable" })),
    );
    flags.extend(plan.changes.iter().map(|file| format!("--changes {}", file.name)));
    flags.extend(plan.input.iter().map(|script| format!("--input {}", script.name)));
    html += "</p>\n";
    if !flags.is_empty() {
        let flags: Vec<_> = flags.iter().map(|flag| escaped(flag)).collect();
        let _ = writeln!(html, "<p>Every run has <code>{}</code>.</p>", flags.join(" "));
    }
    for remark in results.unmatched.faults.iter().chain(&results.warnings()) {
        let stop = if remark.ends_with('?') { "" } else { "." };
        let _ = writeln!(html, r#"<p class="failed">{}{stop}</p>"#, prose(remark));
    }
    html
}

fn summary(results: &Results) -> String {
    let plan = results.plan;
    let mut html = "<h2>Summary</h2>\n".to_owned();
    let (columns, of) =
        (shown_columns(results), if plan.division.batches.is_some() { " over its batches" } else { "" });
    if columns.is_empty() {
        return html
            + "<p class=\"note\">No measure is a number. Measure a figure of the statistic too, such as its <code>.mean</code>.</p>\n";
    } else if results.sample_size().0 > 1 {
        let _ = writeln!(
            html,
            "<p class=\"note\">The mean of each case{of}, with its 95% interval by Student's t.</p>"
        );
    }
    html += "<div class=\"scroll\"><table>\n<tr>";
    html.extend(plan.names().into_iter().map(|name| format!("<th>{}</th>", escaped(name))));
    html.extend(columns.iter().map(|(_, name)| format!(r#"<th colspan="2">{}</th>"#, escaped(name))));
    for case in 0..plan.cases().min(MOST_CASES) {
        html += "</tr>\n<tr>";
        html.extend(plan.values(case).into_iter().map(|value| match value {
            "" => r#"<td class="note">default</td>"#.to_owned(),
            _ => format!("<td>{}</td>", escaped(value)),
        }));
        html.extend(columns.iter().map(|(column, _)| cells(results, case, *column)));
    }
    html + "</tr>\n</table></div>\n"
        + &more(plan.cases(), MOST_CASES, "summary.csv")
        + &more(results.columns.len(), MOST_COLUMNS, "summary.csv").replace(';', " measures;")
}

/// A whole statistic has a histogram instead.
fn shown_columns<'a>(results: &'a Results) -> Vec<(usize, &'a str)> {
    let columns = results
        .columns
        .iter()
        .enumerate()
        .take(MOST_COLUMNS)
        .filter(|(column, _)| !results.has_histograms(*column));
    columns.map(|(column, Column { name, .. })| (column, name.as_str())).collect()
}

fn warm_up(results: &Results, plots: Pictures, findings: &[Finding]) -> String {
    let head = "<h2>Warm-up</h2>\n";
    match results.plan.division.warm_up {
        None if results.plan.settings.start().0.warm_up.is_some() => String::new(),
        None => format!(
            "{head}<p class=\"note\">The statistics hold the whole run, from time 0. To see when it settles, give <code>--warm-up {}</code>.</p>\n",
            results.plan.settings.restored.as_ref().map_or(0.0, |saved| saved.time())
        ),
        Some(_) => format!(
            "{head}<p>{}</p>\n<p class=\"note\">These come from pilot runs without a warm-up. Choose a time after which the curves are flat. \
             MSER gives the time that makes the mean of the rest most certain; it is a lower bound, and needs five seeds or more to be steady.</p>\n{}",
            prose(&warm_up::verdict(results, findings)),
            figures(plots)
        ),
    }
}

fn differences(results: &Results) -> String {
    let (plan, Some(baseline)) = (results.plan, results.baseline) else { return String::new() };
    let mut html = format!(
        "<h2>Differences from {}</h2>\n<p class=\"note\">Each run is compared with the baseline's run of the same seed. \
         A difference is clear if its 95% interval leaves out 0. Where there is none, one row in twenty seems clear by chance.</p>\n\
         <div class=\"scroll\"><table>\n<tr><th>measure</th><th>case</th><th colspan=\"2\">difference</th>\
         <th>of the baseline</th><th>p</th><th>finding</th></tr>\n",
        escaped(&baseline.label)
    );
    let telling = plan.telling_columns();
    let compared = || baseline.of_case.iter().enumerate().filter_map(|(case, base)| Some((case, (*base)?)));
    for (measure, name) in shown_columns(results) {
        for (case, base) in compared().take(MOST_CASES) {
            let Some(difference) = results.difference(case, measure).filter(|it| it.tally.count() > 0) else {
                continue;
            };
            let (mean, p) = (difference.tally.mean(), student::p_value(&difference.tally));
            let share = Some(100.0 * mean / results.summary(base, measure).tally.mean().abs())
                .filter(|it| it.is_finite());
            let finding = match p {
                _ if p.is_nan() => "needs more replications",
                _ if mean == 0.0 && difference.margin == 0.0 => "the same in every run",
                0.05.. => "no clear difference",
                _ if mean < 0.0 => "<b>clearly lower</b>",
                _ => "<b>clearly higher</b>",
            };
            let p = match p {
                ..0.001 => "&lt;&nbsp;0.001".to_owned(),
                0.001.. => axis_number(p, 2),
                _ => String::new(),
            };
            let _ = writeln!(
                html,
                r#"<tr><td>{}</td><td>{}</td>{}<td class="mean">{}</td><td>{p}</td><td>{finding}</td></tr>"#,
                escaped(name),
                escaped(&plan.short_label(case, &telling)),
                interval(difference, results.sample_size()),
                share.map_or_else(String::new, |share| format!("{share:+.1}%")),
            );
        }
    }
    html + "</table></div>\n" + &more(compared().count(), MOST_CASES, "summary.csv")
}

fn cells(results: &Results, case: usize, measure: usize) -> String {
    let summary = results.summary(case, measure);
    if summary.tally.count() == 0 {
        let mut values = results.values(case, measure).flatten();
        let shown = match values.next() {
            None => "none".to_owned(),
            Some(first) if values.all(|value| value == first) => {
                text::unquoted(first).unwrap_or_else(|| first.to_owned())
            }
            Some(_) => "various".to_owned(),
        };
        return format!(r#"<td colspan="2" class="note">{}</td>"#, escaped(&text::abridged(&shown, 60)));
    }
    interval(summary, results.sample_size())
}

fn interval(Summary { tally, margin }: Summary, (size, unit): (usize, &str)) -> String {
    let mut remark =
        if margin.is_finite() { format!("± {}", axis_number(margin, 2)) } else { String::new() };
    if tally.count() < size as u64 {
        let _ = write!(remark, " ({})", counted(tally.count(), unit));
    }
    // The mean has the digits that its margin leaves meaningful.
    let magnitude = |number: f64| number.abs().log10().floor();
    let digits = if margin > 0.0 { magnitude(tally.mean()) - magnitude(margin) + 2.0 } else { 6.0 };
    let mean = axis_number(tally.mean(), (digits as usize).clamp(2, 12));
    format!(r#"<td class="mean">{mean}</td><td class="margin">{remark}</td>"#)
}

fn failures(results: &Results) -> String {
    let errors =
        results.records.iter().enumerate().filter_map(|(run, record)| Some((run, record.error.as_ref()?)));
    let errors: Vec<_> = errors.collect();
    if errors.is_empty() {
        return String::new();
    }
    let rows = errors.iter().take(MOST_FAILURES).map(|(run, error)| {
        format!("<tr><td>{}</td><td>{}</td></tr>\n", escaped(&results.plan.label(*run)), escaped(error))
    });
    format!(
        "<h2 id=\"failures\">Failed runs</h2>\n<table>\n<tr><th>run</th><th>error</th></tr>\n{}</table>\n{}",
        rows.collect::<String>(),
        more(errors.len(), MOST_FAILURES, "results.csv")
    )
}

fn more(count: usize, shown: usize, file: &str) -> String {
    match count > shown {
        true => format!("<p class=\"note\">These are the first {shown} of {count}; {file} has all.</p>\n"),
        false => String::new(),
    }
}
