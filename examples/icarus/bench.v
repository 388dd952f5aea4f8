// The Xylogics 751 on Wishbone, with a memory and a host in plain Verilog. The host has the core
// fetch a command, and report its parameters and its type.
//
//     headstack gen xy751 --bus wishbone -o rtl
//     iverilog -g2005 -o bench examples/icarus/bench.v rtl/headstack_xy751.v
//     vvp bench

`default_nettype none

module bench;
    localparam [2:0] ADDRESS = 3'd0, MODIFIER = 3'd4, CSR = 3'd5, VECTOR = 3'd7;
    localparam [7:0] RSTA = 8'h08, AIO = 8'h04, CRIO = 8'h02, CRBS = 8'h01;
    localparam [7:0] IOPB = 8'h40;

    // A unit of time is a nanosecond, so this is the default 62.5 MHz.
    reg clock = 1'b0;
    always #8 clock = !clock;
    reg reset = 1'b1;

    reg host_cycle = 1'b0, host_write = 1'b0;
    reg [2:0] host_address = 3'd0;
    reg [7:0] host_data = 8'd0;
    wire [7:0] register_data;
    wire register_ack;

    wire dma_cycle, dma_strobe, dma_write;
    wire [29:0] dma_address;
    wire [3:0] dma_lanes;
    wire [31:0] dma_data;
    reg [31:0] memory_data = 32'd0;
    reg memory_ack = 1'b0;
    wire [6:0] irq;

    // No drive is attached, so its lines are low and the outputs to it are left open.
    headstack_xy751 disk (
        .clock(clock), .reset(reset), .irq(irq), .acfail(1'b0),
        .wbs_cyc_i(host_cycle), .wbs_stb_i(host_cycle), .wbs_we_i(host_write),
        .wbs_adr_i(host_address), .wbs_dat_i(host_data),
        .wbs_dat_o(register_data), .wbs_ack_o(register_ack),
        .wbm_cyc_o(dma_cycle), .wbm_stb_o(dma_strobe), .wbm_we_o(dma_write),
        .wbm_adr_o(dma_address), .wbm_sel_o(dma_lanes), .wbm_dat_o(dma_data),
        .wbm_dat_i(memory_data), .wbm_ack_i(memory_ack), .wbm_err_i(1'b0),
        .write_protect(1'b1), .lock_format(1'b0), .skip_self_test(1'b1), .fast_timeouts(1'b0),
        .smd_ready(1'b0), .smd_on_cylinder(1'b0), .smd_seek_error(1'b0), .smd_fault(1'b0),
        .smd_write_protected(1'b0), .smd_address_mark(1'b0), .smd_index(1'b0),
        .smd_sector(1'b0), .smd_busy(1'b0),
        .b0_selected(1'b0), .b0_seek_end(1'b0), .b0_read_data(1'b0),
        .b0_servo_clock(1'b0), .b0_read_clock(1'b0),
        .b1_selected(1'b0), .b1_seek_end(1'b0), .b1_read_data(1'b0),
        .b1_servo_clock(1'b0), .b1_read_clock(1'b0)
    );

    // 256 bytes. The bus is big-endian: the top lane has the lowest address.
    reg [7:0] memory [0:255];
    integer lane;
    always @(posedge clock) begin
        memory_ack <= dma_cycle && dma_strobe && !memory_ack;
        for (lane = 0; lane < 4; lane = lane + 1) begin
            memory_data[8 * lane +: 8] <= memory[4 * dma_address[5:0] + 3 - lane];
            if (memory_ack && dma_write && dma_lanes[lane])
                memory[4 * dma_address[5:0] + 3 - lane] <= dma_data[8 * lane +: 8];
        end
    end

    reg [7:0] answer;
    task cycle(input write, input [2:0] address, input [7:0] data);
        begin
            {host_cycle, host_write, host_address, host_data} <= {1'b1, write, address, data};
            @(posedge clock);
            while (!register_ack) @(posedge clock);
            answer = register_data;
            host_cycle <= 1'b0;
            @(posedge clock);
        end
    endtask

    integer at;
    initial begin
        for (at = 0; at < 256; at = at + 1) memory[at] = 8'h00;
        memory[IOPB + 0] = 8'h06;  // Read Controller Parameters,
        memory[IOPB + 6] = 8'h02;  // with an interrupt at level 2
        memory[IOPB + 7] = 8'h44;  // and this vector.

        repeat (64) @(posedge clock);
        reset <= 1'b0;
        answer = RSTA;
        while (answer & RSTA) cycle(1'b0, CSR, 8'h00);

        for (at = 0; at < 4; at = at + 1) cycle(1'b1, ADDRESS + at[2:0], at == 0 ? IOPB : 8'h00);
        cycle(1'b1, MODIFIER, 8'h3D);
        cycle(1'b1, CSR, AIO | CRBS);
        while (!irq[1]) @(posedge clock);
        cycle(1'b0, VECTOR, 8'h00);
        $display("vector %h, status %h, code %h, controller type %h",
            answer, memory[IOPB + 0], memory[IOPB + 1], memory[IOPB + 14]);
        cycle(1'b1, CSR, CRIO);
        $finish;
    end

    initial begin
        #1_000_000;
        $display("no answer in 1 ms");
        $finish;
    end
endmodule
