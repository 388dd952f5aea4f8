//! The Cray cores' ports, all true-high. `docs/cores/dcu4.md` and `dcu5.md` give each one's meaning.

use crate::pins;
use crate::ports::Ports;

/// The DCU-4, seen from outside.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Dcu4;

/// The DCU-5.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Dcu5;

/// The DD-49's interface logic.
#[derive(Clone, Copy, Debug)]
pub struct Dd49;

/// The DD-39's, which has the same ports.
#[derive(Clone, Copy, Debug)]
pub struct Dd39;

macro_rules! ports {
    ($($core:ident $name:literal: $inputs:ty, $outputs:ty;)+) => {$(
        impl Ports for $core {
            const CORE: &'static str = $name;
            const CLOCKS: &'static [&'static str] = &["clock"];
            type Inputs = $inputs;
            type Outputs = $outputs;
        }
    )+};
}

ports! {
    Dcu4 "dcu4": Dcu4Inputs, Dcu4Outputs;
    Dcu5 "dcu5": Dcu5Inputs, Dcu5Outputs;
    Dd49 "dd49": DsuInputs, DsuOutputs;
    Dd39 "dd39": DsuInputs, DsuOutputs;
}

/// Pins that hold one or more bundles of type `B`, such as a cable for each drive.
pub trait Bundles<B> {
    fn bundle(&self, index: usize) -> B;
    fn set_bundle(&mut self, index: usize, bundle: B);
}

/// Declares a bundle of lines, and a macro of the same name in lower case that lends them to [`gather`].
macro_rules! bundle {
    ($(#[$doc:meta])* $name:ident { $($line:ident: $type:ty = $bits:expr,)+ }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
        pub struct $name {
            $(pub $line: $type,)+
        }

        pastey::paste! {
            macro_rules! [<$name:snake>] {
                ($prefixes:tt $rest:tt) => {
                    gather! { @lines $name $prefixes [$($line: $type = $bits,)+] $rest }
                };
            }
        }
    };
}

/// Declares a struct of pins from some of its own and, for each bundle, a copy under each prefix.
macro_rules! gather {
    ($(#[$doc:meta])* $name:ident { $($pins:tt)* }) => {
        pastey::paste! { pins! { $(#[$doc])* pub struct $name { $($pins)* } } }
    };
    ($(#[$doc:meta])* $name:ident { $($pins:tt)* } $bundle:ident $prefixes:tt $($others:tt)*) => {
        $bundle! { $prefixes [$(#[$doc])* $name { $($pins)* } $($others)*] }
    };
    (@lines $bundle:ident [$($prefix:ident)+] $lines:tt [$(#[$doc:meta])* $name:ident $($rest:tt)*]) => {
        impl Bundles<$bundle> for $name {
            #[inline]
            fn bundle(&self, index: usize) -> $bundle {
                let mut places = 0..;
                $(if places.next() == Some(index) {
                    return gather!(@get self $bundle $prefix $lines);
                })+
                panic!("there is no bundle {index}")
            }

            #[inline]
            fn set_bundle(&mut self, index: usize, bundle: $bundle) {
                let mut places = 0..;
                $(if places.next() == Some(index) {
                    gather!(@set self bundle $prefix $lines);
                })+
            }
        }
        gather! { @add [$($prefix)+] $lines $(#[$doc])* $name $($rest)* }
    };
    (@get $pins:ident $bundle:ident $prefix:ident [$($line:ident: $type:ty = $bits:expr,)+]) => {
        pastey::paste! { $bundle { $($line: $pins.[<$prefix _ $line>],)+ } }
    };
    (@set $pins:ident $bundle:ident $prefix:ident [$($line:ident: $type:ty = $bits:expr,)+]) => {
        pastey::paste! { $($pins.[<$prefix _ $line>] = $bundle.$line;)+ }
    };
    (@add [] $lines:tt $($rest:tt)*) => {
        gather! { $($rest)* }
    };
    (
        @add [$prefix:ident $($prefixes:ident)*] [$($line:ident: $type:ty = $bits:expr,)+]
        $(#[$doc:meta])* $name:ident { $($pins:tt)* } $($others:tt)*
    ) => {
        gather! {
            @add [$($prefixes)*] [$($line: $type = $bits,)+]
            $(#[$doc])* $name { $($pins)* $([<$prefix _ $line>]: $type = $bits,)+ } $($others)*
        }
    };
}

bundle! {
    /// A function, from the I/O Processor.
    FromIop {
        strobe: bool = 1,
        channel: u8 = 2,
        function: u8 = 4,
        accumulator_i: u16 = 16,
    }
}

bundle! {
    /// The channels' flags, a bit each, and what a function read.
    ToIop {
        accumulator_o: u16 = 16,
        busy: u8 = 4,
        done: u8 = 4,
        interrupt: u8 = 4,
    }
}

bundle! {
    /// Local Memory's answer.
    FromMemory {
        ack: bool = 1,
        read_data: u16 = 16,
    }
}

bundle! {
    /// A burst to or from Local Memory.
    ToMemory {
        request: bool = 1,
        write: bool = 1,
        address: u16 = 16,
        parcel: bool = 1,
        write_data: u16 = 16,
    }
}

bundle! {
    /// The head lines, from the disk.
    FromHeads {
        bit_phase: bool = 1,
        index: bool = 1,
        read_data: u8 = 4,
    }
}

bundle! {
    /// The head lines, to the disk.
    ToHeads {
        read_gate: bool = 1,
        write_gate: bool = 1,
        write_phase: bool = 1,
        write_data: u8 = 4,
    }
}

bundle! {
    /// The rest of the cable from a DD-29.
    FromDd29 {
        servo: bool = 1,
        bus_in: u16 = 10,
        reserved: bool = 1,
        on_cylinder: bool = 1,
        seek_error: bool = 1,
        offset: bool = 1,
        fault: bool = 1,
    }
}

bundle! {
    /// The rest of the cable to a DD-29.
    ToDd29 {
        tag: u8 = 4,
        bus_out: u16 = 10,
        strobe: bool = 1,
        early: bool = 1,
        late: bool = 1,
    }
}

bundle! {
    /// The cable from a DD-49 or DD-39.
    FromDsu {
        ready: bool = 1,
        status_ready: bool = 1,
        done: bool = 1,
        error: bool = 1,
        status_parity: bool = 1,
        bus_in: u16 = 16,
        bus_in_parity: bool = 1,
    }
}

bundle! {
    /// The cable to a DD-49 or DD-39.
    ToDsu {
        function_ready: bool = 1,
        function: u8 = 4,
        function_parity: bool = 1,
        bus_out: u16 = 16,
        bus_out_parity: bool = 1,
    }
}

bundle! {
    /// What a drive's mechanics tell its logic.
    FromMechanics {
        sense: u16 = 16,
        at_cylinder: u16 = 10,
        offset: bool = 1,
        spinning: bool = 1,
        sequencing: bool = 1,
        on_cylinder: bool = 1,
        seek_error: bool = 1,
        fault: bool = 1,
        write_protect: bool = 1,
        port_enabled: u8 = 2,
    }
}

bundle! {
    /// What its logic tells them.
    ToMechanics {
        unit: u8 = 2,
        head: u8 = 3,
        order: u8 = 3,
        argument: u16 = 16,
    }
}

gather! {
    /// What the IOP, its memory and four DD-29s give the DCU-4.
    Dcu4Inputs { reset: bool = 1, write_protect: u8 = 4, }
    from_iop [iop]
    from_memory [mem]
    from_heads [drive0 drive1 drive2 drive3]
    from_dd29 [drive0 drive1 drive2 drive3]
}

gather! {
    /// What the DCU-4 gives them.
    Dcu4Outputs {}
    to_iop [iop]
    to_memory [mem]
    to_heads [drive0 drive1 drive2 drive3]
    to_dd29 [drive0 drive1 drive2 drive3]
}

gather! {
    /// What the IOP, its memory and four drives give the DCU-5.
    Dcu5Inputs { reset: bool = 1, }
    from_iop [iop]
    from_memory [mem]
    from_dsu [drive0 drive1 drive2 drive3]
}

gather! {
    /// What the DCU-5 gives them.
    Dcu5Outputs { sync_point: u8 = 4, }
    to_iop [iop]
    to_memory [mem]
    to_dsu [drive0 drive1 drive2 drive3]
}

gather! {
    /// What two controllers, the heads and the mechanics give a drive's logic.
    DsuInputs { reset: bool = 1, }
    to_dsu [port_a port_b]
    from_heads [heads]
    from_mechanics [mech]
}

gather! {
    /// What the logic gives them.
    DsuOutputs {}
    from_dsu [port_a port_b]
    to_heads [heads]
    to_mechanics [mech]
}
