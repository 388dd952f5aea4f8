// Two independent clocks, whose edges come in any order or together. The drive's, `DRIVE_CLOCK, may
// wander or stop, but leaves `RATIO edges of the main clock or more between two of its own.

(* gclk *) reg step;
reg was_clock = 1, was_drive_clock = 1;
// The main clock's rising edges since the drive's latest, not counting one that came with it.
reg [2:0] rest = 7;
wire main_rises = clock && !was_clock, drive_rises = `DRIVE_CLOCK && !was_drive_clock;

always @(posedge step) begin
    {was_clock, was_drive_clock} <= {clock, `DRIVE_CLOCK};
    if (drive_rises) rest <= 0;
    else if (main_rises && rest != 7) rest <= rest + 1;
end

always @* begin
    assume (clock != was_clock || drive_rises);
    assume (!reset);
    if (drive_rises) assume (rest + main_rises >= `RATIO);
end
