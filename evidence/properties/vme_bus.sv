// What the VMEbus's proofs share. A clock is 16 ns, and a pin is seen two clocks late.

`include "one_clock.sv"

localparam BASE = 16'hEE40, LEVEL = 3;

(* probe = "u_slave.reset" *) wire resetting;

wire strobed = vme_as_i && vme_ds_i != 0;
wire answered = vme_dtack_i || vme_berr;
wire is_ours = !vme_iack && !vme_lword_i && vme_address_i[14:3] == BASE[15:4]
    && (vme_am_i == 6'h2D || vme_am_i == 6'h29);

// Bit n of `lines` is IRQ n+1.
function is_pending(input [6:0] lines, input [2:0] level);
    is_pending = level != 0 && lines[level-1];
endfunction

localparam IDLE = 0, PASS = 2, SETTLE = 3, ACCESS = 4, DRIVE = 5, ACKNOWLEDGE = 6, RELEASE = 7;
(* probe = "u_slave.cycle" *) wire [2:0] cycle;
(* probe = "u_slave.interrupt_level" *) wire [2:0] interrupt_level;
(* probe = "u_slave.passing" *) wire passing;
(* probe = "u_slave.driving_data" *) wire slave_drives_data;

always @(posedge clock) if (has_past) begin
    lemma_dtack: assert (vme_dtack_o == (cycle >= ACKNOWLEDGE));
    lemma_passing: assert (passing == (cycle == PASS));
    lemma_driving: assert (!slave_drives_data || cycle == DRIVE || cycle == ACKNOWLEDGE);
    lemma_irq: assert (vme_irq == 8'd1 << interrupt_level >> 1);
end
