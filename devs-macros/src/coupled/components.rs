//! The component fields of a coupled model, and how they are handed to the kernel.

use proc_macro2::TokenStream;
use quote::quote;
use syn::Type;

use crate::declaration::Field;
use crate::types::inside;

#[derive(Clone, Copy, PartialEq)]
pub enum Count {
    One,
    Optional,
    Many,
}

pub struct Component {
    pub field: Field,
    pub model: Type,
    pub count: Count,
    is_boxed: bool,
}

impl Component {
    pub fn new(field: Field) -> Self {
        let (count, held) = match (inside(&field.ty, "Vec"), inside(&field.ty, "Option")) {
            (Some(held), _) => (Count::Many, held),
            (_, Some(held)) => (Count::Optional, held),
            _ => (Count::One, &field.ty),
        };
        let unboxed = inside(held, "Box");
        Self { model: unboxed.unwrap_or(held).clone(), is_boxed: unboxed.is_some(), count, field }
    }

    pub fn info(&self) -> TokenStream {
        let (name, counted) = (&self.field.name, self.count == Count::Many);
        quote!(::devs_runtime::__private::ComponentInfo { name: #name, counted: #counted })
    }

    /// The number of instances. A `Vec` is reversed, to be taken from its end.
    pub fn open(&self) -> TokenStream {
        let field = &self.field.ident;
        match self.count {
            Count::One => quote!(1),
            Count::Optional => quote!(self.#field.iter().len()),
            Count::Many => quote!({ self.#field.reverse(); self.#field.len() }),
        }
    }

    /// Fills the field from `__instances`.
    pub fn put(&self) -> TokenStream {
        let (field, model) = (&self.field.ident, &self.model);
        let boxing = self.is_boxed.then(|| quote!(.map(::std::boxed::Box::new)));
        let models = quote!(::devs_runtime::__private::models_of::<__K, #model>(__instances) #boxing);
        match self.count {
            Count::One => quote!(self.#field = #models.next().unwrap_or_default()),
            Count::Optional => quote!(self.#field = #models.next()),
            Count::Many => quote!(self.#field = #models.collect()),
        }
    }

    /// The next instance's blueprint.
    pub fn take(&self) -> TokenStream {
        let (field, model) = (&self.field.ident, &self.model);
        let taken = match self.count {
            Count::One => quote!(::core::mem::take(&mut self.#field)),
            Count::Optional => quote!(self.#field.take()?),
            Count::Many => quote!(::devs_runtime::__private::take_last(&mut self.#field)?),
        };
        let unbox = self.is_boxed.then(|| quote!(*));
        quote!(::core::option::Option::Some(<__K as ::devs_runtime::Has<#model>>::blueprint(#unbox #taken)))
    }
}
