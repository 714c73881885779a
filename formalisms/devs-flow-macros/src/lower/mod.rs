//! Cuts each flow into points: pieces of code that run without waiting, and jump to one another.
//!
//! A point keeps only the variables that are still needed there. They are known only when all the jumps are, so
//! the flows are lowered twice, and the second pass has the findings of the first.

mod actions;
mod branches;
mod control;
mod waits;

use std::collections::BTreeSet;

use proc_macro2::{Span, TokenStream};
use quote::{ToTokens, format_ident, quote};
use syn::ext::IdentExt;
use syn::{Ident, Lifetime, Result};

use crate::arguments::mistake;
use crate::declaration::Model;
use crate::tokens::{Fields, names};

pub struct Variable {
    pub name: Ident,
    pub ty: Option<TokenStream>,
}

#[derive(Default)]
pub struct Point {
    pub flow: usize,
    /// What an entity waits for there, if it does.
    pub steps: Vec<String>,
    pub code: TokenStream,
    /// The variables that it needs from the points before it.
    pub live: BTreeSet<usize>,
    /// How many blocks that hold something lie around it.
    depth: u8,
    defined: BTreeSet<usize>,
    successors: BTreeSet<usize>,
}

/// A condition or a filter.
pub struct Test {
    pub point: usize,
    pub variables: Vec<usize>,
    pub code: TokenStream,
    pub is_condition: bool,
    pub is_volatile: bool,
    fields: Fields,
}

#[derive(Default)]
pub struct Lowered {
    pub variables: Vec<Variable>,
    /// The first ones are the starts of the flows.
    pub points: Vec<Point>,
    pub tests: Vec<Test>,
    /// The first ones are the declarations of the stations, and then those of the flows.
    pub sites: Vec<Span>,
    pub batches: u16,
    pub is_reconfigured: bool,
    /// The fields that any step may change.
    pub written: Fields,
}

/// What surrounds a statement.
#[derive(Clone)]
struct Scope {
    /// The point whose code it is part of.
    point: usize,
    variables: Vec<usize>,
    loops: Vec<Loop>,
    handler: Option<usize>,
    depth: u8,
}

#[derive(Clone)]
struct Loop {
    label: Option<Lifetime>,
    head: Then,
    exit: Then,
}

/// Where an entity goes after some statements.
#[derive(Clone, Copy)]
enum Then {
    End,
    Jump(usize),
    /// It must not get here, since the step at this site has not given it its items.
    Fail(u16),
}

struct Lowering<'a> {
    model: &'a Model,
    /// The fields on which capacities and schedules depend.
    settings: Fields,
    earlier: Option<&'a Lowered>,
    lowered: Lowered,
}

pub fn flows(model: &Model) -> Result<Lowered> {
    let first = pass(model, None)?;
    let mut needed =
        first.points.iter().flat_map(|point| &point.live).map(|number| &first.variables[*number]);
    if let Some(Variable { name, .. }) = needed.find(|variable| variable.ty.is_none()) {
        return mistake(
            name,
            format!(
                "`{name}` is still needed after a wait, so it must be declared with its type: `let {name}: Type = ..`"
            ),
        );
    }
    pass(model, Some(&first))
}

fn pass(model: &Model, earlier: Option<&Lowered>) -> Result<Lowered> {
    let settings = model.settings();
    let settings = Fields::read_by(quote!(#(#settings;)*));
    let mut lowering = Lowering { model, settings, earlier, lowered: Lowered::default() };
    let declared =
        model.stations.iter().map(|station| &station.name).chain(model.flows.iter().map(|flow| &flow.name));
    lowering.lowered.sites = declared.map(Ident::span).collect();
    lowering.lowered.points = (0..model.flows.len()).map(|flow| Point { flow, ..Point::default() }).collect();
    for (point, flow) in model.flows.iter().enumerate() {
        let mut scope = Scope { point, variables: Vec::new(), loops: Vec::new(), handler: None, depth: 0 };
        flow.parameters
            .iter()
            .for_each(|(name, ty)| lowering.define(&mut scope, name, Some(ty.to_token_stream())));
        // Whoever starts the flow gives it all its parameters.
        let start = &mut lowering.lowered.points[point];
        start.live = std::mem::take(&mut start.defined);
        lowering.lowered.points[point].code = lowering.statements(&flow.body.stmts, scope, Then::End)?;
    }
    lowering.lowered.find_live_variables();
    Ok(lowering.lowered)
}

impl Lowered {
    fn find_live_variables(&mut self) {
        self.points.iter_mut().for_each(|point| point.live = &point.live - &point.defined);
        let mut has_grown = true;
        while std::mem::take(&mut has_grown) {
            for number in (0..self.points.len()).rev() {
                let point = &self.points[number];
                let later = point.successors.iter().flat_map(|successor| &self.points[*successor].live);
                let needed = later.chain(&point.live).filter(|variable| !point.defined.contains(variable));
                let live: BTreeSet<_> = needed.copied().collect();
                has_grown |= live != point.live;
                self.points[number].live = live;
            }
        }
    }

    pub fn live(&self, point: usize) -> impl Iterator<Item = &Variable> {
        self.points[point].live.iter().map(|number| &self.variables[*number])
    }
}

pub fn variant(point: usize) -> Ident {
    format_ident!("P{point}")
}

impl Lowering<'_> {
    fn site(&mut self, span: Span) -> u16 {
        self.lowered.sites.push(span);
        self.lowered.sites.len() as u16 - 1
    }

    fn define(&mut self, scope: &mut Scope, name: &Ident, ty: Option<TokenStream>) {
        let number = self.lowered.variables.len();
        self.lowered.variables.push(Variable { name: name.clone(), ty });
        self.lowered.points[scope.point].defined.insert(number);
        scope.variables.push(number);
    }

    fn resolve(&self, scope: &Scope, name: &str) -> Option<usize> {
        scope
            .variables
            .iter()
            .rev()
            .copied()
            .find(|number| self.lowered.variables[*number].name.unraw() == name)
    }

    /// The variables that some code reads, which its point then needs.
    fn mention(&mut self, scope: &Scope, code: TokenStream) -> Vec<usize> {
        let mentioned: Vec<_> = names(code).iter().filter_map(|name| self.resolve(scope, name)).collect();
        self.lowered.points[scope.point].live.extend(&mentioned);
        mentioned
    }

    /// The scope at the start of a new point.
    fn new_point(&mut self, scope: &Scope) -> Scope {
        let flow = self.lowered.points[scope.point].flow;
        self.lowered.points.push(Point { flow, depth: scope.depth, ..Point::default() });
        Scope { point: self.lowered.points.len() - 1, ..scope.clone() }
    }

    /// The value of a point, made of the variables in scope.
    fn point_value(&mut self, scope: &Scope, point: usize) -> Result<TokenStream> {
        self.lowered.points[scope.point].successors.insert(point);
        let mut fields = Vec::new();
        for &number in self.earlier.iter().flat_map(|earlier| &earlier.points[point].live) {
            let name = &self.lowered.variables[number].name;
            if let Some(other) =
                self.resolve(scope, &name.unraw().to_string()).filter(|found| *found != number)
            {
                let cause = format!(
                    "this hides another `{name}`, which is still needed after a wait; choose another name"
                );
                return mistake(&self.lowered.variables[other].name, cause);
            }
            fields.push(name);
        }
        let variant = variant(point);
        Ok(quote!(__Point::#variant { #(#fields),* }))
    }

    /// The statements that leave the present point.
    fn go(&mut self, scope: &Scope, then: Then) -> Result<TokenStream> {
        Ok(match then {
            Then::End => quote!(return;),
            Then::Fail(site) => quote! {
                __LAYOUT.site(#site).fail("`otherwise` must leave the flow or the loop, since the entity has got no item");
            },
            Then::Jump(point) => {
                let (depth, value) = (self.lowered.points[point].depth, self.point_value(scope, point)?);
                let leave = (depth < scope.depth).then(|| quote!(__run.leave(self, #depth);));
                quote!(#leave __point = #value; continue '__flow;)
            }
        })
    }

    /// The statement that tells the run what some code may change, if anything depends on that.
    fn note(&mut self, code: TokenStream) -> Option<TokenStream> {
        let written = Fields::written_by(code);
        self.lowered.written.add(&written);
        let tests = self.earlier.iter().flat_map(|earlier| earlier.tests.iter().enumerate());
        let changed = tests.filter(|(_, test)| test.is_condition && test.fields.meet(&written));
        let mut bits: Vec<_> = changed.map(|(number, _)| quote!(__flow::condition_bit(#number))).collect();
        if self.settings.meet(&written) {
            self.lowered.is_reconfigured = true;
            bits.push(quote!(__flow::CONFIGURATION));
        }
        (!bits.is_empty()).then(|| quote!(__run.note(#(#bits)|*);))
    }
}
