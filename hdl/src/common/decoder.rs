use super::constant;
use crate::prelude::*;

/// An enum that is stored as its position among `N` variants.
pub trait Encoded<const N: usize>: Synth {
    const ALL: [Self; N];

    fn code(self) -> u64 {
        let position = Self::ALL.iter().position(|&variant| variant == self);
        position.expect("`ALL` lists every variant") as u64
    }
}

/// Declares an enum together with the list that [`Encoded`] needs.
macro_rules! encoded {
    ($(#[$doc:meta])* $name:ident, $count:ident { $($(#[$variant_doc:meta])* $variant:ident,)* }) => {
        $(#[$doc])*
        #[derive(LogicState, Copy, Clone, Debug, PartialEq)]
        pub enum $name { $($(#[$variant_doc])* $variant,)* }

        pub const $count: usize = [$($name::$variant),*].len();

        impl $crate::common::Encoded<$count> for $name {
            const ALL: [Self; $count] = [$(Self::$variant),*];
        }
    };
}
pub(crate) use encoded;

/// Gives a field of a microinstruction its type back, since a kernel cannot cast bits to an enum.
#[derive(LogicBlock)]
pub struct Decoder<T: Synth, const BITS: usize, const N: usize> {
    pub code: Signal<In, Bits<BITS>>,
    pub variant: Signal<Out, T>,
    codes: [Constant<Bits<BITS>>; N],
    variants: [Constant<T>; N],
}

impl<T: Encoded<N>, const BITS: usize, const N: usize> Default for Decoder<T, BITS, N> {
    fn default() -> Self {
        Self {
            code: Signal::default(),
            variant: Signal::default(),
            codes: T::ALL.map(|variant| constant(variant.code())),
            variants: T::ALL.map(Constant::new),
        }
    }
}

impl<T: Synth, const BITS: usize, const N: usize> Logic for Decoder<T, BITS, N> {
    #[hdl_gen]
    fn update(&mut self) {
        self.variant.next = self.variants[0].val();
        for i in 1..N {
            if self.code.val() == self.codes[i].val() {
                self.variant.next = self.variants[i].val();
            }
        }
    }
}
