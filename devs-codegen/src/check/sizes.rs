//! Counts that no run can hold.

use std::collections::HashMap;

use super::Checker;
use super::cycles::always_exists;
use crate::document::Component;

/// The kernel numbers atomic models and coupled models in 28 bits each.
const MOST_MODELS: u64 = 1 << 29;

impl Checker<'_> {
    /// Multiplies the counts that are plain numbers. `innermost_first` orders the models that hold
    /// or are held.
    pub(super) fn sizes(&mut self, innermost_first: &[usize]) {
        let symbols = self.symbols;
        let mut sizes: HashMap<usize, u64> = HashMap::new();
        for &id in innermost_first {
            let size_of = |component: &Component| {
                let each = symbols.id(&component.instance.model).and_then(|model| sizes.get(&model));
                let count = component.count.as_ref().and_then(|count| count.number());
                count.unwrap_or(1).saturating_mul(each.copied().unwrap_or(1))
            };
            let components = symbols.model(id).coupled().into_iter().flat_map(|coupled| &coupled.components);
            let sure = components.filter(|component| always_exists(component));
            let size = sure.clone().map(size_of).fold(1, u64::saturating_add);
            if let Some(largest) =
                sure.max_by_key(|component| size_of(component)).filter(|_| size > MOST_MODELS)
            {
                let span = largest.count.as_ref().map_or(largest.name.span, |count| count.text.span);
                self.diagnostics
                    .error(span, format!("`{}` would hold {} models, too many for any run", symbols.model(id).name, size - 1))
                    .help(format!("the limit is {MOST_MODELS}, and a run takes 20 million unless `--max-models` allows more"));
            } else {
                sizes.insert(id, size);
            }
        }
    }
}
