-- Version 2 can hold any element and attribute, so the language grows without a new schema.
--
-- A `path` leads from a declaration to one of its elements. It has the position of each element on
-- the way, after a slash: '/3/0' is the first child of the fourth. The declaration's own is ''.

-- The elements that no other table holds, with all that they contain.
CREATE TABLE other_element (
  declaration_id INTEGER NOT NULL REFERENCES declaration,
  path TEXT NOT NULL,
  kind TEXT NOT NULL, doc TEXT, comment TEXT,
  PRIMARY KEY (declaration_id, path)
) STRICT, WITHOUT ROWID;
CREATE INDEX other_element_kind ON other_element (kind);

-- The attributes that no column holds, of any element. The text between the tags is called 'text'.
CREATE TABLE other_attribute (
  declaration_id INTEGER NOT NULL REFERENCES declaration,
  path TEXT NOT NULL,
  position INTEGER NOT NULL,
  name TEXT NOT NULL,
  value TEXT NOT NULL,
  PRIMARY KEY (declaration_id, path, position)
) STRICT, WITHOUT ROWID;

-- The templates that give a generic model its types. It is in `ready` where a ready model could be.
CREATE INDEX template_ready ON template (ready);
CREATE VIEW generic_instance AS
SELECT template.id, template.name, ready AS generic_model FROM template
JOIN mention ON role = 'model' AND mention.name = ready AND declaration_id = template.id;
