//! The numbered record of changes, and undoing them.

use devs_tools::markup::Element;
use serde::{Deserialize, Serialize};

use crate::address::Key;
use crate::error::{Error, ErrorKind, Fault, Result};
use crate::store::Store;

/// One committed transaction.
#[derive(Clone, Debug, Serialize)]
pub struct Change {
    /// They count from 1, without gaps.
    pub number: i64,
    /// In UTC, as ISO 8601.
    pub time: String,
    /// What was done.
    pub summary: String,
    /// The later change that took it back.
    pub undone_by: Option<i64>,
    /// The declarations that it touched.
    pub parts: Vec<Part>,
}

/// What a change did to one declaration.
#[derive(Clone, Debug, Serialize)]
pub struct Part {
    /// The same through all renaming, deleting and undoing.
    pub id: i64,
    /// Absent if the change created it.
    pub before: Option<Key>,
    /// Absent if the change deleted it.
    pub after: Option<Key>,
    /// The declaration after the change.
    pub element: Option<Element>,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Kind {
    Edit,
    /// Of the change with this number.
    Reversal(i64),
}

pub(crate) fn latest(store: &Store) -> Result<i64> {
    Ok(store.connection.query_row("SELECT coalesce(max(number), 0) FROM change", [], |row| row.get(0))?)
}

/// Records what the store has touched. Gives nothing if all is as it was.
pub(crate) fn record(store: &Store, kind: Kind, summary: &str) -> Result<Option<Change>> {
    let mut parts = Vec::new();
    for (&id, old) in &store.touched {
        let new = store.by_id(id)?;
        parts.extend((*old != new).then_some((id, old, new)));
    }
    if parts.is_empty() {
        return Ok(None);
    }
    let number = latest(store)? + 1;
    match kind {
        Kind::Edit => store
            .execute("INSERT INTO change (number, kind, summary) VALUES (?, 'edit', ?)", (number, summary))?,
        Kind::Reversal(of) => {
            const INSERT: &str = "INSERT INTO change (number, kind, summary)
                SELECT ?, iif(kind = 'undo', 'redo', 'undo'), ? FROM change WHERE number = ?";
            store.execute(INSERT, (number, summary, of))?;
            store.execute("UPDATE change SET undone_by = ? WHERE number = ?", (number, of))?;
        }
    }
    for (id, old, new) in parts {
        let json = |tree: &Option<Element>| tree.as_ref().map(serde_json::to_string).transpose();
        store
            .execute("INSERT INTO change_part VALUES (?, ?, ?, ?)", (number, id, json(old)?, json(&new)?))?;
        store.execute("UPDATE declaration SET changed = ? WHERE id = ?", (number, id))?;
    }
    Ok(since(store, number - 1)?.pop())
}

/// An id, and the declaration before and after.
type Versions = (i64, Option<Element>, Option<Element>);

fn parse_tree(json: &str) -> serde_json::Result<Element> {
    let mut parser = serde_json::Deserializer::from_str(json);
    parser.disable_recursion_limit();
    Element::deserialize(&mut parser).and_then(|tree| parser.end().map(|()| tree))
}

fn versions(store: &Store, number: i64) -> Result<Vec<Versions>> {
    const PARTS: &str = "SELECT declaration_id, old, new FROM change_part WHERE change_number = ?";
    let tree = |json: Option<String>| json.as_deref().map(parse_tree).transpose();
    let rows = store.rows(PARTS, [number], |row| <(i64, Option<String>, Option<String>)>::try_from(row))?;
    rows.into_iter().map(|(id, old, new)| Ok((id, tree(old)?, tree(new)?))).collect()
}

pub(crate) fn since(store: &Store, number: i64) -> Result<Vec<Change>> {
    const LATER: &str =
        "SELECT number, time, summary, undone_by FROM change WHERE number > ? ORDER BY number";
    let part = |(id, old, element): Versions| Part {
        id,
        before: old.as_ref().and_then(Key::of),
        after: element.as_ref().and_then(Key::of),
        element,
    };
    let change = |(number, time, summary, undone_by)| {
        Ok(Change {
            number,
            time,
            summary,
            undone_by,
            parts: versions(store, number)?.into_iter().map(part).collect(),
        })
    };
    store.rows(LATER, [number], |row| row.try_into())?.into_iter().map(change).collect()
}

/// The change that undo, or else redo, takes back next.
pub(crate) fn next_to_reverse(store: &Store, is_redo: bool) -> Result<Option<i64>> {
    const UNDO: &str =
        "SELECT number FROM change WHERE kind <> 'undo' AND undone_by IS NULL ORDER BY number DESC LIMIT 1";
    // A new edit ends what can be redone.
    const REDO: &str = "SELECT number FROM (
        SELECT number, kind FROM change WHERE kind = 'edit' OR kind = 'undo' AND undone_by IS NULL
        ORDER BY number DESC LIMIT 1) WHERE kind = 'undo'";
    Ok(store.rows(if is_redo { REDO } else { UNDO }, [], |row| row.get(0))?.pop())
}

/// Puts back what the change `number` replaced, and returns the summary of that.
pub(crate) fn reverse(store: &mut Store, number: i64) -> Result<String> {
    const CHANGE: &str = "SELECT kind = 'undo', summary, undone_by FROM change WHERE number = ?";
    let found = store.rows(CHANGE, [number], |row| <(bool, String, Option<i64>)>::try_from(row))?.pop();
    let (is_undo, summary, undone_by) =
        found.ok_or_else(|| Error::refused(format!("there is no change {number}")))?;
    if let Some(later) = undone_by {
        return Err(Error::refused(format!("change {number} was undone already, by change {later}")));
    }
    let (versions, mut obstacles) = (versions(store, number)?, Vec::new());
    for (id, old, new) in &versions {
        if store.by_id(*id)? != *new {
            let address = new.as_ref().or(old.as_ref()).and_then(Key::of).map(|key| key.to_string());
            obstacles.push(Fault::error(address.unwrap_or_default(), None, last_change(store, *id)?.1));
        }
    }
    if !obstacles.is_empty() {
        let message = format!("change {number} cannot be undone before the later ones that build on it");
        return Err(Error::new(ErrorKind::Stale, message, obstacles));
    }
    // Names are given up first, since the change may have passed one from hand to hand.
    for (id, old, new) in &versions {
        if old.as_ref().and_then(Key::of) != new.as_ref().and_then(Key::of) {
            store.write(*id, None)?;
        }
    }
    versions.into_iter().try_for_each(|(id, old, _)| store.write(id, old))?;
    let subject = summary.strip_prefix("undo: ").or(summary.strip_prefix("redo: ")).unwrap_or(&summary);
    Ok(format!("{}: {subject}", if is_undo { "redo" } else { "undo" }))
}

/// The number of the last change to a declaration, and a phrase that tells of it.
pub(crate) fn last_change(store: &Store, id: i64) -> Result<(i64, String)> {
    const LAST: &str = "SELECT number, summary FROM declaration JOIN change ON number = changed WHERE id = ?";
    let (number, summary) =
        store.rows(LAST, [id], |row| <(i64, String)>::try_from(row))?.pop().unwrap_or_default();
    Ok((number, format!("last touched by change {number}: {summary}")))
}
