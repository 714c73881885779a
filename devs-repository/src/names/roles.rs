//! What the value of each attribute means, as far as it can name something.

use devs_codegen::__private::is_ready_model;
use devs_files::grammar::Form;
pub(crate) use devs_files::grammar::Value as Role;
use devs_tools::markup::{Element, top_form};

use crate::store::tables::TEXT;

/// The generic model of which a template is an instance, if it is one.
pub(crate) fn generic_model(template: &Element) -> Option<&str> {
    template.get("use").filter(|used| template.tag == "atomic" && !is_ready_model(used))
}

/// The type parameters of a template.
pub(crate) fn type_parameters(template: &Element) -> impl Iterator<Item = &str> {
    template.get("generic").into_iter().flat_map(|list| list.split(',')).map(str::trim)
}

pub(crate) fn is_parameter(element: &Element) -> bool {
    matches!(&*element.tag, "param" | "table")
}

/// Whether atomic and coupled models alike may have it, and their users see it.
pub(crate) fn is_of_interface(element: &Element) -> bool {
    is_parameter(element) || matches!(&*element.tag, "input" | "output")
}

/// The element at hand, and what it stands in.
#[derive(Clone, Copy)]
pub(crate) struct Site<'a> {
    /// From the declaration down to the element itself.
    pub line: &'a [&'a Element],
    pub trail: &'a [usize],
    /// The element's row in the table of the language.
    pub form: Option<&'static Form>,
}

impl<'a> Site<'a> {
    pub fn element(&self) -> &'a Element {
        self.line[self.line.len() - 1]
    }

    pub fn parent(&self) -> Option<&'a Element> {
        self.line.iter().rev().nth(1).copied()
    }

    /// The innermost element with one of these tags that it is, or stands in.
    pub fn inside(&self, tags: &[&str]) -> Option<&'a Element> {
        self.line.iter().rev().find(|element| tags.contains(&element.tag.as_str())).copied()
    }

    fn role(&self, attribute: &str) -> Option<Role> {
        let element = self.element();
        let role = match (self.form, attribute) {
            (None, TEXT) if element.tag == "file" && element.name().ends_with(".rs") => Role::Code,
            (Some(form), "value") if form.id == "controlSet" => self.role_in_control(),
            (_, "use") if element.tag == "atomic" && generic_model(element).is_some() => Role::Model,
            (form, TEXT) => form?.text?,
            (form, _) => form?.attribute(attribute)?.value,
        };
        role.can_refer().then_some(role)
    }

    /// Some parameters of a ready control name things. Those of a document's own are all data.
    fn role_in_control(&self) -> Role {
        let used = self.parent().and_then(|control| control.get("use"));
        let is_own = |control: &Element| control.get("use").is_none() && control.get("name") == used;
        match self.element().name() {
            _ if self.line[0].all("control").any(is_own) => Role::Data,
            "from" => Role::RouteStart,
            "to" => Role::RouteEnd,
            "of" => Role::Models,
            "model" => Role::Model,
            "type" => Role::Type,
            _ => Role::Data,
        }
    }

    /// The attributes that can name something, and its text if that can.
    pub fn values(&self) -> impl Iterator<Item = (&'a str, Role, &'a str)> {
        let element = self.element();
        let attributes = element.attributes.iter().map(|(name, value)| (name.as_str(), value.as_str()));
        let all = attributes.chain([(TEXT, element.text.as_str())]);
        all.filter_map(|(name, value)| Some((name, self.role(name)?, value)))
    }
}

/// Calls `visit` for the element that `trail` leads to, if there is one.
pub(crate) fn at_site<T>(declaration: &Element, trail: &[usize], visit: impl FnOnce(Site) -> T) -> Option<T> {
    let line: Vec<_> =
        (0..=trail.len()).map(|depth| declaration.at(&trail[..depth])).collect::<Option<_>>()?;
    let form =
        line.windows(2).fold(top_form(&declaration.tag), |form, pair| pair[0].child_form(form, &pair[1].tag));
    Some(visit(Site { line: &line, trail, form }))
}

/// Calls `visit` for a declaration and each element in it.
pub(crate) fn each_site(declaration: &Element, visit: &mut dyn FnMut(Site)) {
    fn descend<'a>(
        line: &mut Vec<&'a Element>,
        trail: &mut Vec<usize>,
        form: Option<&'static Form>,
        visit: &mut dyn FnMut(Site),
    ) {
        visit(Site { line, trail, form });
        let parent = line[line.len() - 1];
        for (index, child) in parent.children.iter().enumerate() {
            line.push(child);
            trail.push(index);
            descend(line, trail, parent.child_form(form, &child.tag), visit);
            line.pop();
            trail.pop();
        }
    }
    descend(&mut vec![declaration], &mut Vec::new(), top_form(&declaration.tag), visit);
}
