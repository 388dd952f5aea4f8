// The bit given at the tick of a servo edge is sent by the fourth edge after it.

(* probe = "u_port0.u_transmitter.tick" *) wire tick;
(* probe = "u_port0.u_transmitter.to_send" *) wire to_send;
(* probe = "u_port0.u_transmitter.u_pointers.slot" *) wire [1:0] slot;
(* probe = "u_port0.u_transmitter.u_pointers.drive_slot" *) wire [1:0] drive_slot;
(* probe = "u_port0.u_transmitter.slots" *) wire [3:0] slots;
(* probe = "u_port0.u_transmitter.u_pointers.u_reset_crossing.unsettled" *) wire reset_comes;
(* probe = "u_port0.u_transmitter.u_pointers.drive_reset" *) wire drive_reset;

`define DRIVE_CLOCK b0_servo_clock
`include "fifo_pointers.sv"

// The four bits that are on their way, the oldest at the top, and the one that should be on the pin.
reg [3:0] given = 0;
reg due = 0;
always @(posedge clock) if (tick) given <= {given[2:0], to_send};
always @(posedge b0_servo_clock) due <= given[3 - owed];

always @* begin
    sends_each_bit_four_edges_later: assert (b0_write_data == due);
    lemma_slots:
        assert (given == {slots[gray(ticks)], slots[gray(ticks + 1)], slots[gray(ticks + 2)], slots[gray(ticks + 3)]});
    wraps_at_full_speed: cover (edges == 6 && b0_write_data && owed == 2);
end
