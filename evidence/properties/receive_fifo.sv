// Every bit that a read clock samples comes out once, in order.

(* probe = "u_port0.u_receiver.tick" *) wire tick;
(* probe = "u_port0.u_receiver.received" *) wire received;
(* probe = "u_port0.u_receiver.u_pointers.slot" *) wire [1:0] slot;
(* probe = "u_port0.u_receiver.u_pointers.drive_slot" *) wire [1:0] drive_slot;
(* probe = "u_port0.u_receiver.u_pointers.u_reset_crossing.unsettled" *) wire reset_comes;
(* probe = "u_port0.u_receiver.u_pointers.drive_reset" *) wire drive_reset;

`define DRIVE_CLOCK b0_read_clock
`include "fifo_pointers.sv"

reg [7:0] sampled = 0;
always @(posedge b0_read_clock) sampled[edges] <= b0_read_data;

always @* begin
    if (tick) delivers_each_bit_in_order: assert (received == sampled[ticks]);
    wraps_at_full_speed: cover (ticks == 5 && tick && received && owed == 2);
end
