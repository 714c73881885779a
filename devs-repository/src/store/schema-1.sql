-- Version 1 of the model base. docs/repository.md describes it.
--
-- A row is an element of model XML: `kind` is its tag, `position` its place among its siblings,
-- and the other columns its attributes as they were written. Columns marked "derived" are worked
-- out from those. Foreign keys between declarations are checked when a transaction commits.

-- Whatever has a name of its own. The id outlives renaming and deletion, which clears the name.
CREATE TABLE declaration (
  id INTEGER PRIMARY KEY,
  space TEXT NOT NULL CHECK (space IN ('template', 'type', 'file', 'instance')),
  name TEXT,
  changed INTEGER NOT NULL DEFAULT 0,
  UNIQUE (space, name)
) STRICT;

CREATE TABLE source_file (
  id INTEGER PRIMARY KEY REFERENCES declaration,
  kind TEXT NOT NULL, doc TEXT, comment TEXT,
  name TEXT NOT NULL UNIQUE,
  text TEXT
) STRICT;

CREATE TABLE data_type (
  id INTEGER PRIMARY KEY REFERENCES declaration,
  kind TEXT NOT NULL, doc TEXT, comment TEXT,
  name TEXT NOT NULL UNIQUE,
  outside TEXT
) STRICT;

CREATE TABLE field (
  id INTEGER PRIMARY KEY,
  owner_id INTEGER NOT NULL REFERENCES data_type ON DELETE CASCADE,
  position INTEGER NOT NULL, kind TEXT NOT NULL, doc TEXT, comment TEXT,
  name TEXT NOT NULL,
  type TEXT,
  data_type_id INTEGER REFERENCES data_type ON DELETE SET NULL, -- derived
  UNIQUE (owner_id, name)
) STRICT;
CREATE INDEX field_data_type ON field (data_type_id);

CREATE TABLE template (
  id INTEGER PRIMARY KEY REFERENCES declaration,
  kind TEXT NOT NULL, doc TEXT, comment TEXT,
  name TEXT NOT NULL UNIQUE,
  ready TEXT,
  item_type TEXT,
  rust TEXT,
  file TEXT REFERENCES source_file (name) DEFERRABLE INITIALLY DEFERRED,
  confluent TEXT,
  implicit TEXT,
  outside TEXT
) STRICT;
CREATE INDEX template_file ON template (file);

CREATE TABLE specialisation (
  id INTEGER PRIMARY KEY,
  template_id INTEGER NOT NULL REFERENCES template ON DELETE CASCADE,
  position INTEGER NOT NULL, kind TEXT NOT NULL, doc TEXT, comment TEXT,
  model TEXT NOT NULL REFERENCES template (name) DEFERRABLE INITIALLY DEFERRED
) STRICT;
CREATE INDEX specialisation_template ON specialisation (template_id);
CREATE INDEX specialisation_model ON specialisation (model);

CREATE TABLE port (
  id INTEGER PRIMARY KEY,
  template_id INTEGER NOT NULL REFERENCES template ON DELETE CASCADE,
  position INTEGER NOT NULL, kind TEXT NOT NULL, doc TEXT, comment TEXT,
  name TEXT NOT NULL,
  type TEXT, opaque TEXT, object TEXT, retain TEXT, answer TEXT,
  data_type_id INTEGER REFERENCES data_type ON DELETE SET NULL, -- derived
  UNIQUE (template_id, kind, name)
) STRICT;
CREATE INDEX port_data_type ON port (data_type_id);

CREATE TABLE variable (
  id INTEGER PRIMARY KEY,
  template_id INTEGER REFERENCES template ON DELETE CASCADE,
  control_id INTEGER REFERENCES control ON DELETE CASCADE,
  position INTEGER NOT NULL, kind TEXT NOT NULL, doc TEXT, comment TEXT,
  name TEXT NOT NULL,
  type TEXT, default_value TEXT, init TEXT, opaque TEXT,
  data_type_id INTEGER REFERENCES data_type ON DELETE SET NULL, -- derived
  CHECK ((template_id IS NULL) <> (control_id IS NULL)),
  UNIQUE (template_id, name),
  UNIQUE (control_id, name)
) STRICT;
CREATE INDEX variable_data_type ON variable (data_type_id);

CREATE TABLE phase (
  id INTEGER PRIMARY KEY,
  template_id INTEGER NOT NULL REFERENCES template ON DELETE CASCADE,
  position INTEGER NOT NULL, kind TEXT NOT NULL, doc TEXT, comment TEXT,
  name TEXT NOT NULL,
  lasts TEXT,
  UNIQUE (template_id, name)
) STRICT;

-- A rule of one phase, or of the whole template.
CREATE TABLE rule (
  id INTEGER PRIMARY KEY,
  template_id INTEGER REFERENCES template ON DELETE CASCADE,
  phase_id INTEGER REFERENCES phase ON DELETE CASCADE,
  position INTEGER NOT NULL, kind TEXT NOT NULL, doc TEXT, comment TEXT,
  port TEXT, guard TEXT, next_phase TEXT,
  port_id INTEGER REFERENCES port ON DELETE SET NULL, -- derived
  next_phase_id INTEGER REFERENCES phase ON DELETE SET NULL, -- derived
  CHECK ((template_id IS NULL) <> (phase_id IS NULL))
) STRICT;
CREATE INDEX rule_template ON rule (template_id);
CREATE INDEX rule_phase ON rule (phase_id);
CREATE INDEX rule_port ON rule (port_id);
CREATE INDEX rule_next_phase ON rule (next_phase_id);

CREATE TABLE step (
  id INTEGER PRIMARY KEY,
  rule_id INTEGER NOT NULL REFERENCES rule ON DELETE CASCADE,
  position INTEGER NOT NULL, kind TEXT NOT NULL, doc TEXT, comment TEXT,
  port TEXT, value TEXT, loops TEXT, guard TEXT, at TEXT, text TEXT,
  port_id INTEGER REFERENCES port ON DELETE SET NULL -- derived
) STRICT;
CREATE INDEX step_rule ON step (rule_id);
CREATE INDEX step_port ON step (port_id);

-- A structure change, or an action that holds some.
CREATE TABLE operation (
  id INTEGER PRIMARY KEY,
  step_id INTEGER REFERENCES step ON DELETE CASCADE,
  action_id INTEGER REFERENCES operation ON DELETE CASCADE,
  position INTEGER NOT NULL, kind TEXT NOT NULL, doc TEXT, comment TEXT,
  name TEXT,
  model TEXT REFERENCES template (name) DEFERRABLE INITIALLY DEFERRED,
  direction TEXT, type TEXT, level TEXT, path TEXT, source TEXT, target TEXT, new_name TEXT,
  carry TEXT, object TEXT, ordering TEXT, loops TEXT, guard TEXT,
  CHECK ((step_id IS NULL) <> (action_id IS NULL))
) STRICT;
CREATE INDEX operation_step ON operation (step_id);
CREATE INDEX operation_action ON operation (action_id);
CREATE INDEX operation_model ON operation (model);

CREATE TABLE component (
  id INTEGER PRIMARY KEY,
  template_id INTEGER NOT NULL REFERENCES template ON DELETE CASCADE,
  position INTEGER NOT NULL, kind TEXT NOT NULL, doc TEXT, comment TEXT,
  name TEXT NOT NULL,
  model TEXT NOT NULL REFERENCES template (name) DEFERRABLE INITIALLY DEFERRED,
  multiplicity TEXT, guard TEXT,
  UNIQUE (template_id, name)
) STRICT;
CREATE INDEX component_model ON component (model);

-- A parameter's value in a component, an added model, or an instance of a control.
CREATE TABLE setting (
  id INTEGER PRIMARY KEY,
  component_id INTEGER REFERENCES component ON DELETE CASCADE,
  operation_id INTEGER REFERENCES operation ON DELETE CASCADE,
  control_id INTEGER REFERENCES control ON DELETE CASCADE,
  position INTEGER NOT NULL, kind TEXT NOT NULL, doc TEXT, comment TEXT,
  name TEXT, value TEXT,
  CHECK ((component_id IS NOT NULL) + (operation_id IS NOT NULL) + (control_id IS NOT NULL) = 1)
) STRICT;
CREATE INDEX setting_component ON setting (component_id);
CREATE INDEX setting_operation ON setting (operation_id);
CREATE INDEX setting_control ON setting (control_id);

CREATE TABLE coupling (
  id INTEGER PRIMARY KEY,
  template_id INTEGER NOT NULL REFERENCES template ON DELETE CASCADE,
  position INTEGER NOT NULL, kind TEXT NOT NULL, doc TEXT, comment TEXT,
  source TEXT, target TEXT, map TEXT, loops TEXT, guard TEXT,
  source_component_id INTEGER REFERENCES component ON DELETE SET NULL, -- derived, as are the next three
  source_port_id INTEGER REFERENCES port ON DELETE SET NULL,
  target_component_id INTEGER REFERENCES component ON DELETE SET NULL,
  target_port_id INTEGER REFERENCES port ON DELETE SET NULL
) STRICT;
CREATE INDEX coupling_template ON coupling (template_id);
CREATE INDEX coupling_source_component ON coupling (source_component_id);
CREATE INDEX coupling_source_port ON coupling (source_port_id);
CREATE INDEX coupling_target_component ON coupling (target_component_id);
CREATE INDEX coupling_target_port ON coupling (target_port_id);

CREATE TABLE selection (
  id INTEGER PRIMARY KEY,
  template_id INTEGER NOT NULL REFERENCES template ON DELETE CASCADE,
  position INTEGER NOT NULL, kind TEXT NOT NULL, doc TEXT, comment TEXT,
  ordering TEXT
) STRICT;
CREATE INDEX selection_template ON selection (template_id);

-- The templates and types of an imported document, in its order. A listing never changes.
CREATE TABLE listing (id INTEGER PRIMARY KEY) STRICT;

CREATE TABLE listing_entry (
  listing_id INTEGER NOT NULL REFERENCES listing,
  position INTEGER NOT NULL,
  declaration_id INTEGER NOT NULL REFERENCES declaration,
  PRIMARY KEY (listing_id, position)
) STRICT, WITHOUT ROWID;
CREATE INDEX listing_entry_declaration ON listing_entry (declaration_id);

CREATE TABLE instance (
  id INTEGER PRIMARY KEY REFERENCES declaration,
  kind TEXT NOT NULL, doc TEXT, comment TEXT,
  name TEXT NOT NULL UNIQUE,
  version TEXT, title TEXT,
  top TEXT NOT NULL REFERENCES template (name) DEFERRABLE INITIALLY DEFERRED,
  until TEXT, semantics TEXT, resolution TEXT,
  listing_id INTEGER REFERENCES listing,
  outside TEXT
) STRICT;
CREATE INDEX instance_top ON instance (top);
CREATE INDEX instance_listing ON instance (listing_id);

-- A parameter's value or a family's member, chosen for one instance.
CREATE TABLE preset (
  id INTEGER PRIMARY KEY,
  instance_id INTEGER NOT NULL REFERENCES instance ON DELETE CASCADE,
  position INTEGER NOT NULL, kind TEXT NOT NULL, doc TEXT, comment TEXT,
  path TEXT, value TEXT,
  member TEXT REFERENCES template (name) DEFERRABLE INITIALLY DEFERRED
) STRICT;
CREATE INDEX preset_instance ON preset (instance_id);
CREATE INDEX preset_member ON preset (member);

CREATE TABLE helper (
  id INTEGER PRIMARY KEY,
  instance_id INTEGER NOT NULL REFERENCES instance ON DELETE CASCADE,
  position INTEGER NOT NULL, kind TEXT NOT NULL, doc TEXT, comment TEXT,
  file TEXT NOT NULL REFERENCES source_file (name) DEFERRABLE INITIALLY DEFERRED
) STRICT;
CREATE INDEX helper_instance ON helper (instance_id);
CREATE INDEX helper_file ON helper (file);

CREATE TABLE control (
  id INTEGER PRIMARY KEY,
  instance_id INTEGER NOT NULL REFERENCES instance ON DELETE CASCADE,
  position INTEGER NOT NULL, kind TEXT NOT NULL, doc TEXT, comment TEXT,
  name TEXT NOT NULL,
  uses TEXT, enabled TEXT,
  UNIQUE (instance_id, name)
) STRICT;

CREATE TABLE control_rule (
  id INTEGER PRIMARY KEY,
  control_id INTEGER NOT NULL REFERENCES control ON DELETE CASCADE,
  position INTEGER NOT NULL, kind TEXT NOT NULL, doc TEXT, comment TEXT,
  type TEXT, source TEXT, target TEXT, models TEXT, model TEXT, period TEXT, first TEXT, times TEXT,
  guard TEXT, optional TEXT
) STRICT;
CREATE INDEX control_rule_control ON control_rule (control_id);

CREATE TABLE control_action (
  id INTEGER PRIMARY KEY,
  control_rule_id INTEGER NOT NULL REFERENCES control_rule ON DELETE CASCADE,
  position INTEGER NOT NULL, kind TEXT NOT NULL, doc TEXT, comment TEXT,
  target TEXT, models TEXT, control TEXT, type TEXT, value TEXT, delay TEXT, after_time TEXT,
  assertion TEXT, loops TEXT, guard TEXT, text TEXT
) STRICT;
CREATE INDEX control_action_rule ON control_action (control_rule_id);

CREATE TABLE experiment (
  id INTEGER PRIMARY KEY,
  instance_id INTEGER NOT NULL REFERENCES instance ON DELETE CASCADE,
  position INTEGER NOT NULL, kind TEXT NOT NULL, doc TEXT, comment TEXT,
  name TEXT NOT NULL,
  replications TEXT, seed TEXT, until TEXT,
  UNIQUE (instance_id, name)
) STRICT;

CREATE TABLE experiment_part (
  id INTEGER PRIMARY KEY,
  experiment_id INTEGER NOT NULL REFERENCES experiment ON DELETE CASCADE,
  position INTEGER NOT NULL, kind TEXT NOT NULL, doc TEXT, comment TEXT,
  path TEXT, value TEXT, value_list TEXT, member TEXT, control TEXT, measure TEXT, over_name TEXT,
  by_name TEXT, conditions TEXT, title TEXT, text TEXT
) STRICT;
CREATE INDEX experiment_part_experiment ON experiment_part (experiment_id);

CREATE TABLE map_view (
  id INTEGER PRIMARY KEY,
  instance_id INTEGER NOT NULL REFERENCES instance ON DELETE CASCADE,
  position INTEGER NOT NULL, kind TEXT NOT NULL, doc TEXT, comment TEXT,
  name TEXT NOT NULL,
  UNIQUE (instance_id, name)
) STRICT;

CREATE TABLE map_layer (
  id INTEGER PRIMARY KEY,
  map_view_id INTEGER NOT NULL REFERENCES map_view ON DELETE CASCADE,
  position INTEGER NOT NULL, kind TEXT NOT NULL, doc TEXT, comment TEXT,
  models TEXT, port TEXT, x TEXT, y TEXT, radius TEXT, by_name TEXT, trail TEXT, label TEXT,
  colour TEXT, optional TEXT
) STRICT;
CREATE INDEX map_layer_view ON map_layer (map_view_id);

-- Derived: the names that each declaration mentions, so that its users are found without a scan.
CREATE TABLE mention (
  role TEXT NOT NULL,
  name TEXT NOT NULL,
  declaration_id INTEGER NOT NULL REFERENCES declaration,
  PRIMARY KEY (role, name, declaration_id)
) STRICT, WITHOUT ROWID;
CREATE INDEX mention_declaration ON mention (declaration_id);

CREATE TABLE change (
  number INTEGER PRIMARY KEY,
  time TEXT NOT NULL DEFAULT (strftime('%Y-%m-%dT%H:%M:%SZ')),
  kind TEXT NOT NULL CHECK (kind IN ('edit', 'undo', 'redo')),
  summary TEXT NOT NULL,
  undone_by INTEGER REFERENCES change
) STRICT;

-- A declaration before and after a change, as a JSON tree; NULL where it did not exist.
CREATE TABLE change_part (
  change_number INTEGER NOT NULL REFERENCES change,
  declaration_id INTEGER NOT NULL REFERENCES declaration,
  old TEXT,
  new TEXT,
  PRIMARY KEY (change_number, declaration_id)
) STRICT;

-- The variables of a port are the fields of the struct that it carries.
CREATE VIEW port_variable AS
SELECT template.name AS template, port.kind AS direction, port.name AS port, field.name, field.type
FROM port
JOIN template ON template.id = port.template_id
JOIN field ON field.owner_id = port.data_type_id AND field.kind = 'field';

CREATE VIEW state_variable AS
SELECT template.name AS template, variable.name, variable.type, variable.init
FROM variable JOIN template ON template.id = variable.template_id
WHERE variable.kind = 'state';
