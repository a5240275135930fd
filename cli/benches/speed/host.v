// Loads the first +cases=N images of images.hex, each a length and then its words, and counts the cycles.
module host(input wire clk);
  reg [31:0] words [0:1048575];
  reg [31:0] cases, loaded = 0, passed = 0, cycles = 0;
  reg [19:0] start = 0;
  reg load = 1;
  wire core_enable, refused;
  wire [15:0] words_read;

  zarf_beu unit(
    .clk(clk), .load(load), .lazy(1'b0), .in_valid(!load), .in_word(words[start + 20'd1 + {4'd0, words_read}]),
    .in_ready(), .core_enable(core_enable), .refused(refused), .reason(), .words_read(words_read),
    .accepted_words(), .fetch_address(15'd0), .fetch_valid(), .fetch_word());

  initial begin
    if (!$value$plusargs("cases=%d", cases)) cases = 0;
    $readmemh("images.hex", words);
  end

  always @(posedge clk) begin
    load <= 0;
    if (loaded == cases) begin
      $display("%0d passed in %0d cycles", passed, cycles);
      $finish;
    end else if (!load && (core_enable || refused)) begin
      load <= 1;
      loaded <= loaded + 1;
      passed <= passed + {31'd0, core_enable};
      start <= start + 20'd1 + words[start][19:0];
    end else cycles <= cycles + 1;
  end
endmodule
