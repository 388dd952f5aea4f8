// docs/cores/rh20-timing.md, "The control bus": no drive is sent a command that writes while the
// switch is on, or after its block address was lost.

`include "massbus_cycle.sv"

(* probe = "u_file.address_lost" *) wire address_lost;

wire [5:0] code = massbus_c_o[5:0];
wire is_writing_code = code == 'o25 || code == 'o27 || code == 'o61 || code == 'o63 || code == 'o65
    || code == 'o67;
wire commands_a_write = massbus_dem && massbus_ctod && massbus_rs == 0 && is_writing_code;

always @(posedge clock) if (has_past) begin
    // A command that changed under DEM would rise here too.
    if ($rose(commands_a_write)) begin
        needs_the_switch_off: assert (!$past(write_protect, 3));
        begins_with_dem: assert ($rose(massbus_dem));
    end
    if ($rose(massbus_dem)) needs_its_block_address: assert (!$past(address_lost));

    is_sent: cover (commands_a_write);
    is_withheld: cover (phase == DEMAND && massbus_ctod && !massbus_dem);
end
