// What every proof on the main clock begins with: whether enough clocks have passed for `$past`.
reg [2:0] age = 0;
wire has_past = &age;
always @(posedge clock) age <= {age[1:0], 1'b1};
