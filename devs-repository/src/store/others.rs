//! Stores the elements and attributes that have no table or column of their own.

use std::collections::BTreeMap;

use devs_tools::markup::Element;
use rusqlite::Connection;

use super::rows::Ids;
use super::tables::{TEXT, Table};
use crate::error::{Error, Result};

/// Replaces those of the declaration `id`, whose own row is in `table`.
pub(super) fn write(connection: &Connection, id: i64, new: Option<(&'static Table, &Element)>) -> Result {
    connection.prepare_cached("DELETE FROM other_element WHERE declaration_id = ?")?.execute([id])?;
    connection.prepare_cached("DELETE FROM other_attribute WHERE declaration_id = ?")?.execute([id])?;
    let mut add_element = connection.prepare_cached("INSERT INTO other_element VALUES (?, ?, ?, ?, ?)")?;
    let mut add_attribute =
        connection.prepare_cached("INSERT INTO other_attribute VALUES (?, ?, ?, ?, ?)")?;
    let mut pending =
        Vec::from_iter(new.map(|(table, declaration)| (String::new(), Some(table), declaration)));
    while let Some((path, table, element)) = pending.pop() {
        let [doc, comment, text] = [&element.doc, &element.comment, &element.text]
            .map(|text| Some(text).filter(|it| !it.is_empty()));
        if table.is_none() {
            add_element.execute((id, &path, &element.tag, doc, comment))?;
        }
        let attributes = element.attributes.iter().map(|(name, value)| (name.as_str(), value));
        let all = attributes.chain(text.map(|text| (TEXT, text))).zip(0..);
        for ((name, value), position) in all.filter(|((name, _), _)| table.is_none_or(|it| !it.has(name))) {
            add_attribute.execute((id, &path, position, name, value))?;
        }
        for (position, child) in element.children.iter().enumerate() {
            let part = table.and_then(|table| table.part(&child.tag)).map(|(part, _)| part);
            pending.push((format!("{path}/{position}"), part, child));
        }
    }
    Ok(())
}

/// Adds them to a declaration that has been loaded from the other tables.
pub(super) fn load(connection: &Connection, id: i64, declaration: &mut Element, ids: &mut Ids) -> Result {
    const ELEMENTS: &str = "SELECT path, kind, doc, comment FROM other_element WHERE declaration_id = ?";
    const ATTRIBUTES: &str =
        "SELECT path, name, value FROM other_attribute WHERE declaration_id = ? ORDER BY path, position";
    let astray = || Error::storage(format!("a path in the declaration {id} leads to no element"));
    let trail = |path: String| -> Result<Vec<usize>> {
        path.split('/').skip(1).map(|position| position.parse().map_err(|_| astray())).collect()
    };
    // In this order, an element's parent and earlier siblings are all there before it.
    let mut elements = BTreeMap::new();
    for row in connection.prepare_cached(ELEMENTS)?.query_map([id], |row| row.try_into())? {
        let (path, tag, doc, comment): (String, String, Option<String>, Option<String>) = row?;
        let (doc, comment) = (doc.unwrap_or_default(), comment.unwrap_or_default());
        elements.insert(trail(path)?, Element { doc, comment, ..Element::new(tag) });
    }
    for (trail, element) in elements {
        let (&position, above) = trail.split_last().ok_or_else(astray)?;
        let parent =
            declaration.at_mut(above).filter(|it| position <= it.children.len()).ok_or_else(astray)?;
        parent.children.insert(position, element);
        ids.insert_gap(above, position);
    }
    for row in connection.prepare_cached(ATTRIBUTES)?.query_map([id], |row| row.try_into())? {
        let (path, name, value): (String, String, String) = row?;
        let element = declaration.at_mut(&trail(path)?).ok_or_else(astray)?;
        if name == TEXT { element.text = value } else { element.set(&name, value) }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::address::Space;
    use crate::store::{rows, schema};

    /// Elements with tables of their own and without, in any mixture.
    fn tree(random: &mut fastrand::Rng, tag: &str, name: usize, depth: usize) -> Element {
        let mut element = Element::new(tag).with("name", format!("n{name}"));
        if random.bool() {
            element.set("novel", format!(" {} ", random.u8(..3)));
        }
        for text in [&mut element.doc, &mut element.comment, &mut element.text] {
            *text = ["", "", "a", "b"][random.usize(..4)].to_owned();
        }
        for name in 0..random.usize(..=depth * 3) {
            let tag = ["phase", "input", "on", "send", "flow", "branch"][random.usize(..6)];
            element.children.push(tree(random, tag, name, depth - 1));
        }
        random.shuffle(&mut element.children);
        element
    }

    fn sorted(mut element: Element) -> Element {
        element.attributes.sort();
        Element { children: element.children.into_iter().map(sorted).collect(), ..element }
    }

    #[test]
    fn any_tree_is_read_back_as_it_was_last_written() {
        let (connection, table) = (schema::in_memory().unwrap(), Table::root(Space::Template));
        connection.execute("INSERT INTO declaration (id, space) VALUES (1, 'template')", []).unwrap();
        let mut random = fastrand::Rng::with_seed(1);
        rows::insert(&connection, table, &[("id", 1)], &Element::new("atomic").with("name", "n0")).unwrap();
        let mut stored = rows::load(&connection, table, 1).unwrap();
        for _ in 0..40 {
            let new = tree(&mut random, "atomic", 0, 4);
            rows::update(&connection, table, (&stored.0, &stored.1), &new).unwrap();
            write(&connection, 1, Some((table, &new))).unwrap();
            stored = rows::load(&connection, table, 1).unwrap();
            assert_eq!(sorted(stored.0.clone()), sorted(new));
        }
    }
}
