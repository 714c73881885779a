//! Writes the model: its enums, a method for each flow, and its traits.

use proc_macro2::{Ident, Span, TokenStream};
use quote::{ToTokens, format_ident, quote, quote_spanned};
use syn::ext::IdentExt;
use syn::spanned::Spanned;
use syn::{Expr, ImplItem};

use crate::declaration::{Flow, Kind, Level, Model, Origin, Station};
use crate::lower::{Lowered, variant};
use crate::tokens::Fields;

pub fn model(model: &Model, lowered: &Lowered) -> TokenStream {
    let Model { item, block, .. } = model;
    let (generics, _, bounds) = block.generics.split_for_impl();
    let (name, (_, arguments, _)) = (&block.self_ty, item.generics.split_for_impl());
    let (enums, layout) = (enums(model, lowered), layout(model, lowered));
    let methods = (0..model.flows.len()).map(|flow| flow_method(model, lowered, flow));
    let (running, configuring, stations) = (running(model, lowered), configuring(model), stations(model));
    let behavior = behavior(model);
    quote! {
        #item

        #block

        #[allow(unused, unreachable_code, unreachable_patterns, redundant_semicolons, private_interfaces, missing_docs, nonstandard_style)]
        #[allow(clippy::all, clippy::pedantic)]
        const _: () = {
            use ::devs_flow::__private as __flow;

            #enums

            const __LAYOUT: &__flow::Layout = &#layout;

            impl #generics #name #bounds { #(#methods)* }

            impl #generics __flow::Model for #name #bounds {
                type Point = __Point #arguments;
                type Sent = __Sent #arguments;

                const LAYOUT: &'static __flow::Layout = __LAYOUT;

                #[inline]
                fn flows(&mut self) -> &mut ::devs_flow::Flows<Self> {
                    &mut self.flows
                }

                #running
                #configuring
                #stations
            }

            impl #generics ::devs_runtime::Behavior for #name #bounds { #behavior }
        };
    }
}

fn enums(model: &Model, lowered: &Lowered) -> TokenStream {
    let points = (0..lowered.points.len()).map(|point| {
        let (variant, fields) = (
            variant(point),
            lowered.live(point).map(|variable| {
                let (name, ty) = (&variable.name, &variable.ty);
                quote!(#name: #ty)
            }),
        );
        quote!(#variant { #(#fields),* })
    });
    let messages = model.outputs.iter().map(|output| {
        let (name, message) = (&output.name, &output.message);
        let index = output.is_array.then(|| quote!(::core::primitive::usize,));
        quote!(#name(#index #message))
    });
    let (generics, _, bounds) = model.item.generics.split_for_impl();
    let types: Vec<_> = model.item.generics.type_params().map(|parameter| &parameter.ident).collect();
    let head = quote! {
        #[derive(::core::clone::Clone, ::core::fmt::Debug, ::devs_runtime::serde::Serialize, ::devs_runtime::serde::Deserialize)]
        #[serde(crate = "::devs_runtime::serde", bound = "")]
    };
    let unused = quote!(__Unused(::core::marker::PhantomData<(#(#types,)*)>));
    quote! {
        #head pub enum __Point #generics #bounds { #(#points,)* #unused }
        #head pub enum __Sent #generics #bounds { #(#messages,)* #unused }
    }
}

/// FNV-1a, which no release of Rust changes.
fn hash(text: &str) -> u64 {
    text.bytes()
        .fold(0xCBF2_9CE4_8422_2325, |hash, byte| (hash ^ u64::from(byte)).wrapping_mul(0x0100_0000_01B3))
}

/// It depends on where entities wait, for what, and with which variables, but not on the code in between.
fn fingerprint(model: &Model, lowered: &Lowered) -> u64 {
    let stations = model.stations.iter().map(|station| match &station.kind {
        Kind::Resource { .. } => format!("resource {} {}", station.name, station.count.is_some()),
        Kind::Stock { item, .. } => {
            format!("stock {} {} {}", station.name, station.count.is_some(), item.to_token_stream())
        }
    });
    let points = lowered.points.iter().enumerate().map(|(number, point)| {
        let variables: Vec<_> = lowered.live(number).map(|variable| variable.name.to_string()).collect();
        format!("{} {:?} {variables:?}", model.flows[point.flow].name, point.steps)
    });
    let counts = format!("{} {}", lowered.sites.len(), lowered.tests.len());
    hash(&stations.chain(points).chain([counts]).collect::<String>().replace(' ', ""))
}

fn layout(model: &Model, lowered: &Lowered) -> TokenStream {
    let stations = (0_u16..).zip(&model.stations).map(|(site, station)| {
        let (name, is_array) = (station.name.unraw().to_string(), station.count.is_some());
        let settings = station.settings();
        let is_reconfigured = Fields::read_by(quote!(#(#settings;)*)).meet(&lowered.written);
        quote!(__flow::StationInfo { name: #name, site: #site, is_array: #is_array, is_reconfigured: #is_reconfigured })
    });
    let flows = (model.stations.len() as u16..).zip(&model.flows).map(|(site, flow)| {
        let (name, is_resident) = (flow.name.unraw().to_string(), matches!(flow.origin, Origin::Residents));
        quote!(__flow::FlowInfo { name: #name, site: #site, is_resident: #is_resident })
    });
    let tests = lowered.tests.iter().map(|test| {
        let (is_shared, is_volatile) = (test.variables.is_empty(), test.is_volatile);
        quote!(__flow::TestInfo { is_shared: #is_shared, is_volatile: #is_volatile })
    });
    let sites = lowered.sites.iter().map(|span| {
        let (file, line) = (span.unwrap().file(), span.unwrap().line() as u32);
        quote!(__flow::Site(#file, #line))
    });
    let resources =
        model.stations.iter().filter(|station| matches!(station.kind, Kind::Resource { .. })).count();
    let (has_resources, has_stocks) = (resources > 0, resources < model.stations.len());
    let has_conditions = lowered.tests.iter().any(|test| test.is_condition);
    let (fingerprint, batches, is_reconfigured) =
        (fingerprint(model, lowered), usize::from(lowered.batches), lowered.is_reconfigured);
    quote!(__flow::Layout {
        fingerprint: #fingerprint,
        flows: &[#(#flows),*],
        stations: &[#(#stations),*],
        tests: &[#(#tests),*],
        sites: &[#(#sites),*],
        batches: #batches,
        has_resources: #has_resources,
        has_stocks: #has_stocks,
        has_conditions: #has_conditions,
        is_reconfigured: #is_reconfigured,
    })
}

fn method_of(flow: &Flow) -> Ident {
    format_ident!("__flow_{}", flow.name.unraw())
}

fn flow_method(model: &Model, lowered: &Lowered, flow: usize) -> TokenStream {
    let points = lowered.points.iter().enumerate().filter(|(_, point)| point.flow == flow);
    let arms = points.map(|(number, point)| {
        let (variant, names, code) =
            (variant(number), lowered.live(number).map(|variable| &variable.name), &point.code);
        quote!(__Point::#variant { #(mut #names),* } => { #code })
    });
    let (method, Flow { attributes, context, .. }) = (method_of(&model.flows[flow]), &model.flows[flow]);
    quote! {
        #(#attributes)*
        fn #method(&mut self, #context: &::devs_runtime::Context, __run: &mut __flow::Run<Self>, mut __point: <Self as __flow::Model>::Point) {
            '__flow: loop {
                match __point { #(#arms)* _ => return }
            }
        }
    }
}

/// The first point of a flow, whose parameters are the last of the variables `given`.
fn entry(model: &Model, flow: usize, given: &[&str]) -> TokenStream {
    let fields =
        model.flows[flow].parameters.iter().rev().zip(given.iter().rev()).map(|((name, _), value)| {
            // A wrong type is then shown at the parameter.
            let value = Ident::new(value, Span::call_site().located_at(name.span()));
            quote!(#name: #value)
        });
    let variant = variant(flow);
    quote!(__Point::#variant { #(#fields),* })
}

/// The methods that start, resume and test entities.
fn running(model: &Model, lowered: &Lowered) -> TokenStream {
    let (mut resumptions, mut arrivals, mut intervals) = (Vec::new(), Vec::new(), Vec::new());
    for (place, flow) in model.flows.iter().enumerate() {
        let (number, method, context) = (place as u16, method_of(flow), &flow.context);
        resumptions.push(quote!(#number => self.#method(__cx, __run, __point),));
        if !matches!(flow.origin, Origin::Nowhere | Origin::Input(_)) {
            let point = entry(model, place, &["__index"]);
            arrivals.push(quote!(#number => #point,));
        }
        if let Origin::Every(time) = &flow.origin {
            let time = float(time);
            intervals.push(quote!(#number => { let #context = __cx; #time }));
        }
    }
    let inputs = model.inputs.iter().filter_map(|(port, is_array)| {
        let flow = model.flows.iter().position(|flow| matches!(&flow.origin, Origin::Input(on) if on == port))?;
        let (number, point) = (flow as u16, entry(model, flow, &["__index", "__message"]));
        let pattern = if *is_array { quote!((__index, __message)) } else { quote!(__message) };
        Some(quote!(while let ::core::option::Option::Some(#pattern) = self.#port.pop() { __run.admit(#number, #point); }))
    });
    let tests = (0_u16..).zip(&lowered.tests).map(|(number, test)| {
        let names: Vec<_> =
            test.variables.iter().map(|variable| &lowered.variables[*variable].name).collect();
        let (variant, context, code) =
            (variant(test.point), &model.flows[lowered.points[test.point].flow].context, &test.code);
        quote!((#number, __Point::#variant { #(#names,)* .. }) => {
            let #context = __cx;
            #(let #names = ::core::clone::Clone::clone(#names);)*
            #code
        })
    });
    let (u16, usize, context) =
        (quote!(::core::primitive::u16), quote!(::core::primitive::usize), quote!(::devs_runtime::Context));
    quote! {
        #[inline]
        fn resume(&mut self, __cx: &#context, __run: &mut __flow::Run<Self>, __number: #u16, __point: Self::Point) {
            match __number { #(#resumptions)* _ => {} }
        }

        #[inline]
        fn take_input(&mut self, __run: &mut __flow::Run<Self>) { #(#inputs)* }

        #[inline]
        fn arrival(__number: #u16, __index: #usize) -> Self::Point {
            match __number { #(#arrivals)* _ => ::core::unreachable!() }
        }

        #[inline]
        fn interval(&mut self, __cx: &#context, __number: #u16) -> ::core::primitive::f64 {
            match __number { #(#intervals)* _ => ::core::unreachable!() }
        }

        #[inline]
        fn test(&self, __cx: &#context, __point: &Self::Point, __number: #u16, __index: #usize, __ticket: ::core::primitive::u32) -> ::core::primitive::bool {
            match (__number, __point) { #(#tests)* _ => false }
        }
    }
}

fn float(value: &Expr) -> TokenStream {
    quote_spanned!(value.span()=> ::devs_flow::__private::number(#value))
}

fn float_or_infinity(value: Option<&Expr>) -> TokenStream {
    value.map_or(quote!(::core::primitive::f64::INFINITY), float)
}

fn schedule(level: &Level, site: u16, quantity: TokenStream) -> TokenStream {
    let head = quote!(__LAYOUT.site(#site), __flow::Quantity::#quantity);
    match level {
        Level::Constant(value) => {
            let value = float(value);
            quote!(__flow::Schedule::constant(#head, #value))
        }
        Level::Scheduled { rows, from, value, period } => {
            let (from, value, period) = (float(from), float(value), period.as_deref().into_iter().map(float));
            let rows = quote_spanned!(rows.span()=> (#rows).iter());
            quote!({
                let __rows: ::std::vec::Vec<_> = #rows.map(|row| (#from, #value)).collect();
                let __period = ::core::option::Option::None #(.or(::core::option::Option::Some(#period)))*;
                __flow::Schedule::new(#head, __run.clock(), &__rows, __period)
            })
        }
    }
}

/// The statements that configure `__station`, which is `field`.
fn station_settings(station: &Station, site: u16, field: TokenStream) -> TokenStream {
    match &station.kind {
        Kind::Resource { capacity, overtime } => {
            let (schedule, overtime) = (
                schedule(capacity, site, quote!(Capacity)),
                overtime.as_ref().map_or(quote!(true), Expr::to_token_stream),
            );
            quote! {
                let (__schedule, __overtime) = (#schedule, #overtime);
                __run.set_resource(self, __station, __schedule, __overtime);
            }
        }
        Kind::Stock { item, capacity, init } => {
            let capacity = float_or_infinity(capacity.as_ref());
            let filling = init.as_deref().map(|init| match item {
                Some(item) => quote! {
                    let __items: ::std::vec::Vec<#item> = ::core::iter::FromIterator::from_iter(#init);
                    let __tickets: ::std::vec::Vec<_> = __items.into_iter().map(|__item| #field.__deposit(__item)).collect();
                    __run.fill(self, __station, __flow::number(__tickets.len()), &__tickets);
                },
                None => {
                    let amount = float(init);
                    quote!(let __amount = #amount; __run.fill(self, __station, __amount, &[]);)
                }
            });
            quote! {
                let __capacity = #capacity;
                __run.set_stock(self, __station, __capacity);
                if __run.needs_filling(self, __station) { #filling }
            }
        }
    }
}

fn configuring(model: &Model) -> TokenStream {
    let stations = (0_u16..).zip(&model.stations).map(|(number, station)| {
        let name = &station.name;
        let Some(count) = station.count.as_ref().map(float) else {
            let settings = station_settings(station, number, quote!(self.#name));
            return quote!(let __station = __flow::Station { declaration: #number, index: 0 }; #settings);
        };
        let settings = station_settings(station, number, quote!(self.#name[index]));
        quote! {
            let __count = #count;
            __run.instantiate(#number, &mut self.#name, __count);
            for index in 0..self.#name.len() {
                let __station = __flow::Station { declaration: #number, index: index as _ };
                #settings
            }
        }
    });
    let flows = (0_u16..).zip(&model.flows).map(|(number, flow)| {
        let count = float_or_infinity(flow.count.as_ref());
        let rate = match &flow.origin {
            Origin::Nowhere | Origin::Input(_) => return quote!(),
            Origin::Residents => return quote!(let __count = #count; __run.set_residents(#number, __count);),
            Origin::Every(_) => quote!(::core::option::Option::None),
            Origin::Rate(rate) => {
                let schedule = schedule(rate, model.stations.len() as u16 + number, quote!(Rate));
                quote!(::core::option::Option::Some(#schedule))
            }
        };
        quote!(let (__rate, __count) = (#rate, #count); __run.set_arrivals(self, #number, __rate, __count);)
    });
    // Options see the context under the name that the first flow gives it.
    let context = model.flows.first().map_or(quote!(cx), |flow| flow.context.to_token_stream());
    quote! {
        fn configure(&mut self, __cx: &::devs_runtime::Context, __run: &mut __flow::Run<Self>) {
            let cx = __cx;
            let #context = __cx;
            #(#stations)*
            #(#flows)*
        }
    }
}

/// The methods that find a station.
fn stations(model: &Model) -> TokenStream {
    let finder = |is_resource: bool, mutability: TokenStream, view: TokenStream| {
        let of_kind = (0_u16..)
            .zip(&model.stations)
            .filter(|(_, station)| matches!(station.kind, Kind::Resource { .. }) == is_resource);
        let arms = of_kind.map(|(number, Station { name, count, .. })| {
            let index = count.as_ref().map(|_| quote!([__station.index as ::core::primitive::usize]));
            quote!(#number => (&#mutability self.#name #index) #view,)
        });
        quote!({ match __station.declaration { #(#arms)* _ => ::core::unreachable!() } })
    };
    let (resource, resource_mut) = (finder(true, quote!(), quote!()), finder(true, quote!(mut), quote!()));
    let (stock, stock_mut) =
        (finder(false, quote!(), quote!(.__stock())), finder(false, quote!(mut), quote!(.__stock_mut())));
    quote! {
        #[inline] fn resource(&self, __station: __flow::Station) -> &::devs_flow::Resource #resource
        #[inline] fn resource_mut(&mut self, __station: __flow::Station) -> &mut ::devs_flow::Resource #resource_mut
        #[inline] fn stock(&self, __station: __flow::Station) -> &__flow::Stock #stock
        #[inline] fn stock_mut(&mut self, __station: __flow::Station) -> &mut __flow::Stock #stock_mut
    }
}

fn behavior(model: &Model) -> TokenStream {
    let context = quote!(__cx: &::devs_runtime::Context);
    let has_init = model
        .block
        .items
        .iter()
        .any(|item| matches!(item, ImplItem::Fn(method) if method.sig.ident == "init"));
    let init = has_init.then(|| quote!(fn init(&mut self, #context) { Self::init(self, __cx) }));
    let transitions = ["Start", "Internal", "External", "Confluent"].map(|occasion| {
        let (method, occasion) = (format_ident!("{}", occasion.to_lowercase()), format_ident!("{occasion}"));
        quote! {
            #[inline]
            fn #method(&mut self, #context) -> ::devs_runtime::Next {
                __flow::transition(self, __cx, __flow::Occasion::#occasion)
            }
        }
    });
    let sends = model.outputs.iter().map(|output| {
        let (name, value) = (&output.name, quote!(::core::clone::Clone::clone(__value)));
        let constant = Ident::new(&name.unraw().to_string().to_uppercase(), name.span());
        match output.is_object {
            _ if output.is_array => {
                quote!(__Sent::#name(__index, __value) => __out.send(Self::#constant.at(*__index), #value),)
            }
            true => quote!(__Sent::#name(__value) => __out.publish(Self::#constant, &self.#name, #value),),
            false => quote!(__Sent::#name(__value) => __out.send(Self::#constant, #value),),
        }
    });
    let restarts = model.stations.iter().map(|Station { name, count, .. }| match count {
        Some(_) => quote!(self.#name.iter_mut().for_each(|__station| __station.restart(__cx.now()));),
        None => quote!(self.#name.restart(__cx.now());),
    });
    quote! {
        #init
        #(#transitions)*

        fn after_new_parameters(&mut self, #context, _: ::core::primitive::bool) -> ::devs_runtime::Next {
            __flow::transition(self, __cx, __flow::Occasion::Start)
        }

        fn restart_counts(&mut self, #context) {
            self.flows.restart(__cx.now());
            #(#restarts)*
        }

        fn after_new_seed(&mut self, #context) {
            self.flows.__reseed(__cx);
        }

        #[inline]
        fn output(&self, #context, __out: &mut impl ::devs_runtime::Outbox<Self>) {
            for __message in self.flows.__sent() {
                match __message { #(#sends)* _ => {} }
            }
        }

        fn final_report(&self, __is_exhausted: ::core::primitive::bool) -> ::core::option::Option<::std::string::String> {
            self.flows.__deadlock(self, __is_exhausted)
        }
    }
}
