// The interrupter and the IACK chain, against a handler that may do anything.

`include "vme_bus.sv"

// The level that a cycle asks for, as the core sees it now, is one that it is requesting.
reg [2:0] level_pins, seen_level;
always @(posedge clock) {seen_level, level_pins} <= {level_pins, vme_address_i[2:0]};
wire is_asked = is_pending(vme_irq, seen_level);

always @(posedge clock) if (has_past) begin
    requests_one_level: assert ($onehot0(vme_irq));
    if ($rose(vme_dtack_o) && $past(vme_iack, 6)) begin
        answers_only_with_iackin: assert ($past(vme_iackin, 6));
        answers_only_at_its_level: assert ($past(is_asked, 4));
        drives_a_vector: assert (vme_data_oe && $past(vme_data_oe));
    end
    if ($rose(passing)) begin
        passes_only_an_acknowledge: assert ($past(strobed && vme_iack && vme_iackin, 3));
        never_passes_its_own: assert (!$past(is_asked));
    end
    if (vme_iackout) begin
        iackout_falls_with_as: assert (passing && vme_as_i && vme_iackin);
        never_passes_and_answers: assert (!vme_dtack_o);
    end

    is_served: cover ($rose(vme_dtack_o) && $past(vme_iack, 6) && vme_irq == 0);
    passes_another_level: cover (vme_iackout && vme_irq != 0);
end
