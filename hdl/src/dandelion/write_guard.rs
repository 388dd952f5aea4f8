use crate::prelude::*;

/// The only source of write gate. The medium is irreplaceable, so no channel program, whatever its
/// masks, can write a sector whose header it has not just passed, or to a drive that is unfit.
#[derive(LogicBlock, Default)]
pub struct WriteGuard {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    /// A field wants to write in this clock.
    pub request: Signal<In, Bit>,
    pub is_header: Signal<In, Bit>,
    /// The clock before a header's step.
    pub header_starts: Signal<In, Bit>,
    /// The drive's clock ticks, or the drive has none.
    pub heartbeat: Signal<In, Bit>,
    /// The last clock of a field's step.
    pub field_ended: Signal<In, Bit>,
    pub field_clean: Signal<In, Bit>,
    pub clear_flags: Signal<In, Bit>,
    pub transfer_enable: Signal<In, Bit>,
    pub selected: Signal<In, Bit>,
    pub stepping: Signal<In, Bit>,
    pub ready: Signal<In, Bit>,
    pub seek_complete: Signal<In, Bit>,
    pub write_fault: Signal<In, Bit>,
    pub write_protect: Signal<In, Bit>,
    /// The words to write cannot be trusted.
    pub memory_error: Signal<In, Bit>,

    pub write_gate: Signal<Out, Bit>,
    /// A request was refused since the flags were cleared; the gate stays shut until they are.
    pub refused: Signal<Out, Bit>,

    header_accepted: Reg<Bit>,
    /// Clocks since a heartbeat.
    silence: Reg<Bits<5>>,
    /// No bits have passed uncounted since the header began.
    in_step: Reg<Bit>,
    refusal: Reg<Bit>,
    gate: Reg<Bit>,
    allowed: Signal<Local, Bit>,
}

impl Logic for WriteGuard {
    #[with_reset]
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(
            self,
            clock,
            header_accepted,
            silence,
            in_step,
            refusal,
            gate
        );
        self.silence.d.next = self.silence.q.val() + 1;
        if self.heartbeat.val() {
            self.silence.d.next = 0.into();
        }
        self.in_step.d.next =
            (self.in_step.q.val() | self.header_starts.val()) & !self.silence.q.val().all();
        if self.field_ended.val() & self.is_header.val() {
            self.header_accepted.d.next = self.field_clean.val();
        }
        self.allowed.next = (self.is_header.val() | self.header_accepted.q.val())
            & self.in_step.q.val()
            & self.transfer_enable.val()
            & self.selected.val()
            & !self.stepping.val()
            & self.ready.val()
            & self.seek_complete.val()
            & !self.write_fault.val()
            & !self.write_protect.val();
        self.refusal.d.next = (self.refusal.q.val() & !self.clear_flags.val())
            | (self.request.val() & !self.allowed.val());
        self.gate.d.next = self.request.val()
            & self.allowed.val()
            & !self.refusal.q.val()
            & !self.memory_error.val();
        self.write_gate.next = self.gate.q.val();
        self.refused.next = self.refusal.q.val();
    }
}
