//! Fills the derived columns, which turn the names in a row into foreign keys.

use std::collections::HashMap;

use crate::address::{Key, Space};
use crate::error::Result;
use crate::names::paths;
use crate::store::Store;

/// Each is given the declaration's id.
const OF_TEMPLATE: [&str; 4] = [
    "UPDATE port SET data_type_id = (SELECT id FROM linked_type WHERE name = type) WHERE template_id = ?1",
    "UPDATE variable SET data_type_id = (SELECT id FROM linked_type WHERE name = type) WHERE template_id = ?1",
    "UPDATE rule SET
       port_id = (SELECT id FROM port WHERE template_id = ?1 AND kind = 'input' AND name = rule.port),
       next_phase_id = (SELECT id FROM phase WHERE template_id = ?1 AND name = next_phase)
     WHERE id IN own_rule",
    "UPDATE step SET port_id = (SELECT id FROM port WHERE template_id = ?1 AND kind = 'output'
       AND name = trim(substr(step.port, 1, instr(step.port || '[', '[') - 1)))
     WHERE rule_id IN own_rule",
];
const OF_TYPE: [&str; 1] =
    ["UPDATE field SET data_type_id = (SELECT id FROM linked_type WHERE name = type) WHERE owner_id = ?1"];
const OF_INSTANCE: [&str; 1] =
    ["UPDATE variable SET data_type_id = (SELECT id FROM linked_type WHERE name = type)
     WHERE control_id IN (SELECT id FROM control WHERE instance_id = ?1)"];

const DEFINITIONS: &str = "
    WITH linked_type AS NOT MATERIALIZED (
      SELECT id, data_type.name FROM data_type
      JOIN mention ON role = 'type' AND mention.name = data_type.name AND declaration_id = ?1),
    own_rule AS (
      SELECT id FROM rule WHERE template_id = ?1
      UNION ALL SELECT rule.id FROM phase JOIN rule ON phase_id = phase.id WHERE phase.template_id = ?1)";

pub(crate) fn link(store: &Store, key: &Key) -> Result {
    let Some(id) = store.id(key)? else { return Ok(()) };
    let statements: &[&str] = match key.space {
        Space::Template => &OF_TEMPLATE,
        Space::Type => &OF_TYPE,
        Space::Instance => &OF_INSTANCE,
        Space::File => &[],
    };
    statements.iter().try_for_each(|statement| store.execute(&format!("{DEFINITIONS} {statement}"), [id]))?;
    if key.space == Space::Template { couplings(store, key, id) } else { Ok(()) }
}

fn couplings(store: &Store, key: &Key, id: i64) -> Result {
    const PORT: &str = "SELECT port.id FROM template JOIN port ON template_id = template.id
                        WHERE template.name = ? AND port.kind = ? AND port.name = ?";
    const UPDATE: &str = "UPDATE coupling SET
        (source_component_id, source_port_id, target_component_id, target_port_id) = (?1, ?2, ?3, ?4)
        WHERE id = ?5 AND (source_component_id, source_port_id, target_component_id, target_port_id) IS NOT (?1, ?2, ?3, ?4)";
    let all = |query| store.rows(query, [id], |row| <(i64, String, String)>::try_from(row));
    let mut components = HashMap::new();
    for (id, name, model) in all("SELECT id, name, model FROM component WHERE template_id = ?")? {
        let face = store.face(&Key::template(model))?.name;
        let generic =
            store.names("SELECT generic_model FROM generic_instance WHERE name = ?", [&face])?.pop();
        components.insert(name, (id, generic.unwrap_or(face)));
    }
    let end = |text: &str, [own, of_component]: [&str; 2]| -> Result<(Option<i64>, Option<i64>)> {
        let (component, port) = paths::end(text);
        let component = component.and_then(|name| components.get(name));
        let (model, kind) = component.map_or((&key.name, own), |(_, model)| (model, of_component));
        Ok((component.map(|(id, _)| *id), store.rows(PORT, (model, kind, port), |row| row.get(0))?.pop()))
    };
    for (id, source, target) in all("SELECT id, source, target FROM coupling WHERE template_id = ?")? {
        let (source, target) = (end(&source, ["input", "output"])?, end(&target, ["output", "input"])?);
        store.execute(UPDATE, (source.0, source.1, target.0, target.1, id))?;
    }
    Ok(())
}
