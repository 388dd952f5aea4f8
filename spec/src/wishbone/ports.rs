//! A Wishbone core's ports, derived from those that it has on its own bus.

use std::fmt::Debug;
use std::marker::PhantomData;

use crate::ports::{Pins, Port, Ports};
use crate::{cray, dandelion, pins, rh20, xy751};

pins! {
    /// What Wishbone gives a core. A [`Shape`] narrows these.
    pub struct FromBus {
        wbs_cyc_i: bool = 1,
        wbs_stb_i: bool = 1,
        wbs_we_i: bool = 1,
        wbs_adr_i: u8 = 8,
        wbm_ack_i: bool = 1,
        wbm_err_i: bool = 1,
        wbm_tgd_i: u8 = 2,
        wbs_dat_i: u64 = 64,
        wbm_dat_i: u64 = 64,
    }
}

pins! {
    /// What a core gives Wishbone.
    pub struct ToBus {
        wbs_ack_o: bool = 1,
        wbm_cyc_o: bool = 1,
        wbm_stb_o: bool = 1,
        wbm_we_o: bool = 1,
        wbm_adr_o: u32 = 32,
        wbm_sel_o: u8 = 8,
        wbm_tga_o: u8 = 6,
        wbm_tgd_o: bool = 1,
        irq: bool = 1,
        wbs_dat_o: u64 = 64,
        wbm_dat_o: u64 = 64,
    }
}

/// How one controller meets Wishbone.
#[derive(Clone, Copy, Debug)]
pub struct Shape {
    /// The slave's address lines, and its data lines.
    pub registers: (u32, u32),
    /// The master's.
    pub memory: (u32, u32),
    /// The tags and other ports that only some cores have, with their widths.
    extras: &'static [(&'static str, u32)],
    /// How the names start of the ports that Wishbone replaces.
    replaced: &'static [&'static str],
    /// Those of them that stay, under another name.
    renamed: &'static [(&'static str, &'static str)],
}

/// The ports of a controller that can be generated for Wishbone.
pub trait OnWishbone: Ports + Copy + Debug + PartialEq {
    const SHAPE: Shape;
}

impl OnWishbone for dandelion::ports::Dandelion {
    const SHAPE: Shape = Shape {
        registers: (2, 16),
        memory: (20, 16),
        extras: &[("irq", 1), ("wbm_tgd_i", 1)],
        replaced: &["control_w", "mem_", "irq"],
        renamed: &[("irq", "wakeup")],
    };
}

impl OnWishbone for xy751::ports::Xy751 {
    const SHAPE: Shape = Shape {
        registers: (3, 8),
        memory: (30, 32),
        extras: &[("wbm_tga_o", 6)],
        replaced: &["vme_"],
        renamed: &[
            ("vme_irq", "irq"),
            ("vme_acfail", "acfail"),
            ("vme_sysfail", "sysfail"),
        ],
    };
}

impl OnWishbone for rh20::ports::Rh20 {
    const SHAPE: Shape = Shape {
        registers: (2, 64),
        memory: (22, 64),
        extras: &[("wbm_tgd_o", 1), ("wbm_tgd_i", 2)],
        replaced: &["ebus_", "mem_"],
        renamed: &[("ebus_pi", "irq")],
    };
}

impl OnWishbone for cray::ports::Dcu4 {
    const SHAPE: Shape = Shape {
        registers: (7, 16),
        memory: (14, 64),
        extras: &[],
        replaced: &["iop_", "mem_"],
        renamed: &[
            ("iop_interrupt", "irq"),
            ("iop_busy", "busy"),
            ("iop_done", "done"),
        ],
    };
}

impl OnWishbone for cray::ports::Dcu5 {
    const SHAPE: Shape = cray::ports::Dcu4::SHAPE;
}

/// The ports of the core `P` on Wishbone.
pub struct Wishbone<P>(PhantomData<P>);

pub type Inputs<P> = Joined<P, FromBus, <P as Ports>::Inputs>;
pub type Outputs<P> = Joined<P, ToBus, <P as Ports>::Outputs>;

impl<P: OnWishbone> Ports for Wishbone<P> {
    const CORE: &'static str = P::CORE;
    const CLOCKS: &'static [&'static str] = P::CLOCKS;
    type Inputs = Inputs<P>;
    type Outputs = Outputs<P>;
}

/// The bus's pins and the core's own. Packing drops the ones that the core lacks.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Joined<P, Bus, Own> {
    pub bus: Bus,
    pub own: Own,
    core: PhantomData<P>,
}

impl<P, Bus, Own> Joined<P, Bus, Own> {
    pub fn new(bus: Bus, own: Own) -> Self {
        let core = PhantomData;
        Self { bus, own, core }
    }
}

impl<P, Bus: Default, Own: Default> Default for Joined<P, Bus, Own> {
    fn default() -> Self {
        Self::new(Bus::default(), Own::default())
    }
}

const BUS_WORDS: usize = 3;
const WORDS: usize = BUS_WORDS + 3;
const MOST_PORTS: usize = 80;

/// The ports that there are, and their bits among the packed words.
struct Layout {
    ports: [Port; MOST_PORTS],
    count: usize,
    masks: [u64; WORDS],
}

impl<P: OnWishbone, Bus: Pins, Own: Pins> Joined<P, Bus, Own> {
    const LAYOUT: &'static Layout = &P::SHAPE.lay_out(Bus::PORTS, Own::PORTS);
}

impl<P: OnWishbone, Bus: Pins, Own: Pins> Pins for Joined<P, Bus, Own> {
    const PORTS: &'static [Port] = Self::LAYOUT.ports.split_at(Self::LAYOUT.count).0;
    type Packed = [u64; WORDS];

    #[inline]
    fn pack(&self) -> Self::Packed {
        let (own, mut packed) = (self.own.pack(), [0; WORDS]);
        packed[..BUS_WORDS].copy_from_slice(self.bus.pack().as_ref());
        packed[BUS_WORDS..][..own.as_ref().len()].copy_from_slice(own.as_ref());
        std::array::from_fn(|word| packed[word] & Self::LAYOUT.masks[word])
    }

    #[inline]
    fn unpack(packed: &Self::Packed) -> Self {
        fn take<T: Pins>(words: &[u64]) -> T {
            let mut packed = T::Packed::default();
            let count = packed.as_ref().len();
            packed.as_mut().copy_from_slice(&words[..count]);
            T::unpack(&packed)
        }
        Self::new(take(packed), take(&packed[BUS_WORDS..]))
    }
}

impl Shape {
    const fn lay_out(&self, bus: &[Port], own: &[Port]) -> Layout {
        let mut layout = Layout {
            ports: [bus[0]; MOST_PORTS],
            count: 0,
            masks: [0; WORDS],
        };
        let mut index = 0;
        while index < bus.len() + own.len() {
            let port = match index.checked_sub(bus.len()) {
                None => self.narrowed(bus[index]),
                Some(index) => self.kept(own[index]),
            };
            if let Some(port) = port {
                layout.ports[layout.count] = port;
                layout.masks[port.word] |= port.mask() << port.shift;
                layout.count += 1;
            }
            index += 1;
        }
        layout
    }

    const fn narrowed(&self, port: Port) -> Option<Port> {
        let bits = match port.name.as_bytes() {
            b"wbs_adr_i" => self.registers.0,
            b"wbs_dat_i" | b"wbs_dat_o" => self.registers.1,
            b"wbm_adr_o" => self.memory.0,
            b"wbm_dat_i" | b"wbm_dat_o" => self.memory.1,
            b"wbm_sel_o" => self.memory.1 / u8::BITS,
            b"wbm_tga_o" | b"wbm_tgd_o" | b"wbm_tgd_i" | b"irq" => {
                match look_up(self.extras, port.name) {
                    Some(bits) => bits,
                    None => return None,
                }
            }
            _ => port.bits,
        };
        Some(Port { bits, ..port })
    }

    const fn kept(&self, mut port: Port) -> Option<Port> {
        port.word += BUS_WORDS;
        if let Some(name) = look_up(self.renamed, port.name) {
            return Some(Port { name, ..port });
        }
        let mut prefixes = self.replaced;
        while let [prefix, rest @ ..] = prefixes {
            if starts_with(port.name, prefix) {
                return None;
            }
            prefixes = rest;
        }
        Some(port)
    }
}

// Strings cannot yet be compared in a constant.

const fn look_up<T: Copy>(mut table: &[(&str, T)], name: &str) -> Option<T> {
    while let [(key, value), rest @ ..] = table {
        if key.len() == name.len() && starts_with(name, key) {
            return Some(*value);
        }
        table = rest;
    }
    None
}

const fn starts_with(text: &str, prefix: &str) -> bool {
    let (mut text, mut prefix) = (text.as_bytes(), prefix.as_bytes());
    while let ([first, rest @ ..], [wanted, others @ ..]) = (text, prefix) {
        if *first != *wanted {
            return false;
        }
        (text, prefix) = (rest, others);
    }
    prefix.is_empty()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dandelion::ports::Dandelion;

    #[test]
    fn packing_narrows_the_bus_and_drops_what_it_replaces() {
        let mut pins = Outputs::<Dandelion>::default();
        (pins.bus.wbm_dat_o, pins.bus.wbm_tga_o) = (u64::MAX, 1);
        (pins.own.mem_request, pins.own.irq, pins.own.irq_mask) = (true, true, 1);
        let kept = Outputs::<Dandelion>::unpack(&pins.pack());
        assert_eq!((kept.bus.wbm_dat_o, kept.bus.wbm_tga_o), (0xFFFF, 0));
        assert!(kept.own.irq && !kept.own.mem_request && kept.own.irq_mask == 0);
    }
}
