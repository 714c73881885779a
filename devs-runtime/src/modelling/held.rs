//! How the enum of atomic models holds each kind: a large one in a box, so that it does not make every
//! slot large.

/// Up to this many bytes, a model always lies in its slot.
const SMALL: usize = 96;

/// A larger one lies there too, if it makes the slot of the smallest kind grow by no more than a box costs.
const COST_OF_A_BOX: usize = 32;

/// The largest model that lies in its slot, given the sizes of all kinds.
pub const fn room_in_slot(mut sizes: &[usize]) -> usize {
    let mut smallest = usize::MAX;
    while let [size, others @ ..] = sizes {
        (smallest, sizes) = (if *size < smallest { *size } else { smallest }, others);
    }
    let room = smallest.saturating_add(COST_OF_A_BOX);
    if room > SMALL { room } else { SMALL }
}

pub struct Boxed<const IS_BOXED: bool>;

pub trait Holder<M> {
    type Held;

    fn hold(model: M) -> Self::Held;
    fn release(held: Self::Held) -> M;
}

impl<M> Holder<M> for Boxed<false> {
    type Held = M;

    #[inline(always)]
    fn hold(model: M) -> M {
        model
    }

    #[inline(always)]
    fn release(model: M) -> M {
        model
    }
}

impl<M> Holder<M> for Boxed<true> {
    type Held = Box<M>;

    #[inline(always)]
    fn hold(model: M) -> Box<M> {
        Box::new(model)
    }

    #[inline(always)]
    fn release(held: Box<M>) -> M {
        *held
    }
}
