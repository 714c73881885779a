//! Port fields: their constants, their descriptions, and the type of a value on any of them.

use proc_macro2::TokenStream;
use quote::{format_ident, quote};
use syn::ext::IdentExt;
use syn::{Expr, Ident, Type, parse_quote};

use crate::declaration::{Declaration, Field, report_repeats};
use crate::errors::{Errors, hint};
use crate::options::Options;
use crate::types::split;
use crate::variables::Variables;

pub enum Kind {
    Input,
    ObjectInput,
    FeedThrough { method: Option<Ident>, sends: Vec<Ident> },
    Output,
    Retained,
    Answered(Ident),
    ObjectOutput,
}

pub struct Port {
    pub field: Field,
    pub kind: Kind,
    /// The type that travels.
    pub message: Type,
    /// The length of an array of ports.
    pub count: Option<Expr>,
    position: u16,
}

impl Port {
    pub fn is_input(&self) -> bool {
        matches!(self.kind, Kind::Input | Kind::ObjectInput | Kind::FeedThrough { .. })
    }

    /// The type of its constant.
    fn ty(&self) -> TokenStream {
        let (message, direction) = (&self.message, if self.is_input() { quote!(In) } else { quote!(Out) });
        let kind = self.constant_kind();
        quote!(#kind<Self, #message, ::devs_runtime::#direction>)
    }

    fn constant_kind(&self) -> TokenStream {
        if self.count.is_some() { quote!(::devs_runtime::PortArray) } else { quote!(::devs_runtime::Port) }
    }
}

/// The kind of port that a field's type makes it, and what travels.
pub fn recognise(ty: &Type) -> Option<(Kind, Type)> {
    let (name, argument) = split(ty)?;
    let message = argument.cloned().unwrap_or_else(|| parse_quote!(()));
    Some(match name.as_str() {
        "Input" => (Kind::Input, message),
        "Output" => (Kind::Output, message),
        "FeedThrough" => (Kind::FeedThrough { method: None, sends: Vec::new() }, message),
        "ObjectInput" => (Kind::ObjectInput, parse_quote!(::devs_runtime::Patch<#message>)),
        "ObjectOutput" => (Kind::ObjectOutput, parse_quote!(::devs_runtime::Patch<#message>)),
        _ => return None,
    })
}

/// The same for an array of ports, with its length. Only `count` makes a field one, so that a state
/// variable may have a type of the same name.
pub fn recognise_array(ty: &Type, options: &mut Options) -> Option<(Kind, Type, Expr)> {
    let (name, argument) = split(ty)?;
    let kind = match name.as_str() {
        "InputArray" => Kind::Input,
        "OutputArray" => Kind::Output,
        _ => return None,
    };
    let count = options.expression("count")?;
    Some((kind, argument.cloned().unwrap_or_else(|| parse_quote!(())), count))
}

/// The constant that names the port field `field`, at the field's own place in the source.
pub fn constant(field: &Ident) -> Ident {
    Ident::new(&field.unraw().to_string().to_uppercase(), field.span())
}

/// The field that stands for a port in the hidden struct through which couplings name it. Any
/// spelling that has the port's constant leads to it.
pub fn handle(port: &Ident) -> Ident {
    match constant(port).to_string().to_lowercase() {
        name if ["self", "super", "crate", "_"].contains(&&*name) => {
            Ident::new(&format!("{name}__"), port.span())
        }
        name => Ident::new_raw(&name, port.span()),
    }
}

/// Sorted by direction and name, so that models with equal ports number them alike.
#[derive(Default)]
pub struct Ports(Vec<Port>);

impl Ports {
    pub fn add(
        &mut self,
        declaration: &mut Declaration,
        field: Field,
        kind: Kind,
        message: Type,
        count: Option<Expr>,
    ) {
        declaration.initialise(&field, None);
        let port = Port { field, kind, message, count, position: self.0.len() as u16 };
        let place = self.0.partition_point(|other| {
            (!other.is_input(), &other.field.name) <= (!port.is_input(), &port.field.name)
        });
        self.0.insert(place, port);
    }

    pub fn iter(&self) -> impl Iterator<Item = (u16, &Port)> {
        (0..).zip(&self.0)
    }

    pub fn check(&self, errors: &mut Errors) {
        let fields =
            |is_input| self.0.iter().filter(move |port| port.is_input() == is_input).map(|port| &port.field);
        report_repeats(fields(true), "an input", errors);
        report_repeats(fields(false), "an output", errors);
        for port in &self.0 {
            let Kind::FeedThrough { sends, .. } = &port.kind else { continue };
            for output in sends.iter().filter(|&output| fields(false).all(|field| field.ident != *output)) {
                let help = hint(&output.to_string(), fields(false).map(|field| field.ident.to_string()));
                errors.report(output, format!("there is no output `{output}`{help}"));
            }
        }
    }

    /// The side to take at each fork on the way to a port.
    fn sides(&self, port: u16) -> Vec<TokenStream> {
        let (mut sides, mut port, mut count) = (Vec::new(), usize::from(port), self.0.len());
        while count > 1 {
            let half = count / 2;
            sides.push(if port < half { quote!(Left) } else { quote!(Right) });
            (port, count) = if port < half { (port, half) } else { (port - half, count - half) };
        }
        sides
    }

    /// The payload that holds `inner` on a port, as an expression or a pattern.
    pub fn payload(&self, port: u16, inner: TokenStream) -> TokenStream {
        let leaf = quote!(::devs_runtime::__private::Leaf(#inner));
        self.sides(port)
            .iter()
            .rfold(leaf, |rest, side| quote!(::devs_runtime::__private::Fork::#side(#rest)))
    }

    fn payload_type(ports: &[Port]) -> TokenStream {
        match ports {
            [] => quote!(::devs_runtime::__private::NoPorts),
            [Port { message, .. }] => quote!(::devs_runtime::__private::Leaf<#message>),
            _ => {
                let (left, right) = ports.split_at(ports.len() / 2);
                let (left, right) = (Self::payload_type(left), Self::payload_type(right));
                quote!(::devs_runtime::__private::Fork<#left, #right>)
            }
        }
    }

    /// The port constants, and the impl of `Component`.
    pub fn expand(
        &self,
        declaration: &Declaration,
        variables: &Variables,
        shape: &TokenStream,
    ) -> TokenStream {
        let (inherent, component) =
            (declaration.impl_head(None), declaration.impl_head(Some(quote!(::devs_runtime::Component))));
        let constants = self.iter().map(|(index, port)| self.constant_item(declaration, index, port));
        let infos = self.0.iter().map(|port| self.info(port));
        let (name, variables, payload) = (&declaration.name, variables.infos(), Self::payload_type(&self.0));
        let handles = self.handles(declaration);
        let (arrays, fields): (Vec<_>, Vec<_>) =
            self.arrays().map(|(index, port, _)| (index, &port.field.ident)).unzip();
        let extent = (!arrays.is_empty()).then(|| {
            quote! {
                #[inline]
                fn extent(&self, __port: ::core::primitive::u16) -> ::devs_runtime::__private::Extent {
                    match __port { #(#arrays => self.#fields.extent,)* _ => ::core::default::Default::default() }
                }
            }
        });
        quote! {
            #inherent { #(#constants)* }
            #handles

            #component {
                const INFO: &'static ::devs_runtime::__private::ModelInfo = &::devs_runtime::__private::ModelInfo {
                    name: #name,
                    ports: &[#(#infos),*],
                    variables: #variables,
                    shape: ::devs_runtime::__private::Shape::#shape,
                };
                type Interface = Self;
                type Payload = #payload;
                #extent
            }
        }
    }

    pub fn arrays(&self) -> impl Iterator<Item = (u16, &Port, &Expr)> {
        self.iter().filter_map(|(index, port)| Some((index, port, port.count.as_ref()?)))
    }

    /// `Inspect::size_arrays`, if there are any.
    pub fn size_arrays(&self) -> Option<TokenStream> {
        let sizes = self.arrays().map(|(index, Port { field: Field { ident, name, .. }, .. }, count)| {
            quote!(self.#ident.extent = __extents.add(#index, #name, ::devs_runtime::index(#count));)
        });
        self.arrays().next().map(|_| quote!(fn size_arrays(&mut self, __extents: &mut ::devs_runtime::__private::Extents) { #(#sizes)* }))
    }

    /// The ports as the fields of a constant, so that the compiler's message about a misspelt one
    /// offers the names that a coupling uses.
    fn handles(&self, declaration: &Declaration) -> TokenStream {
        let (inherent, visibility) = (declaration.impl_head(None), &declaration.visibility);
        let holder = format_ident!("PortsOf{}", declaration.ident.unraw());
        let mut seen = std::collections::HashSet::new();
        let ports: Vec<_> = self.0.iter().filter(|port| seen.insert(handle(&port.field.ident))).collect();
        let parameters: Vec<_> = (0..ports.len()).map(|place| format_ident!("__P{place}")).collect();
        let fields: Vec<_> = ports.iter().map(|port| handle(&port.field.ident)).collect();
        let (constants, types) =
            (ports.iter().map(|port| constant(&port.field.ident)), ports.iter().map(|port| port.ty()));
        quote! {
            #[allow(missing_docs, missing_debug_implementations, dead_code, non_camel_case_types, clippy::all)]
            const _: () = {
                pub struct #holder<#(#parameters),*> { #(pub #fields: #parameters,)* }

                #inherent {
                    #[doc(hidden)]
                    #visibility const __PORTS: #holder<#(#types),*> = #holder { #(#fields: Self::#constants,)* };
                }
            };
        }
    }

    /// Statements that keep the compiler from calling the port fields unused.
    pub fn mentions(&self) -> TokenStream {
        let idents = self.0.iter().map(|port| &port.field.ident);
        quote!(#(let _ = &self.#idents;)*)
    }

    fn constant_item(&self, declaration: &Declaration, index: u16, port: &Port) -> TokenStream {
        let (visibility, constant, ty) = (&declaration.visibility, constant(&port.field.ident), port.ty());
        let kind = port.constant_kind();
        let word = if port.is_input() { "input" } else { "output" };
        let doc = format!("The {word} `{}`.", port.field.name);
        let way = self
            .sides(index)
            .iter()
            .rfold(quote!(()), |rest, side| quote!(::devs_runtime::__private::#side<#rest>));
        quote! {
            #[doc = #doc]
            #[allow(clippy::type_complexity)]
            #visibility const #constant: #ty = #kind::new::<#way>(#index);
        }
    }

    fn info(&self, port: &Port) -> TokenStream {
        let Port { field: Field { name, .. }, message, position, count, .. } = port;
        let is_array = count.is_some();
        let direction = if port.is_input() { quote!(Input) } else { quote!(Output) };
        let (role, sends) = match &port.kind {
            Kind::Input | Kind::ObjectInput | Kind::Output => (quote!(Plain), &[][..]),
            Kind::FeedThrough { sends, .. } => (quote!(FeedThrough), &sends[..]),
            Kind::Retained => (quote!(Retained), &[][..]),
            Kind::Answered(_) | Kind::ObjectOutput => (quote!(Answered), &[][..]),
        };
        let answers_on =
            self.iter().filter(|(_, other)| sends.contains(&other.field.ident)).map(|(index, _)| index);
        quote! {
            ::devs_runtime::__private::PortInfo {
                name: #name,
                direction: ::devs_runtime::Direction::#direction,
                role: ::devs_runtime::__private::PortRole::#role,
                message: ::core::any::TypeId::of::<#message>(),
                position: #position,
                answers_on: &[#(#answers_on),*],
                is_array: #is_array,
            }
        }
    }
}
