// A testbench for `zarf fuzz --against`, around the unit that `zarf beu -o beu.v` writes.
// It loads each binary, and says whether the unit starts the core. docs/against.md has the protocol.
module beu_bench;
  localparam int Stdin = 32'h8000_0000;
  // The reasons up to this one are limits of capacity.
  localparam logic [4:0] LastLimit = 3;

  logic clk = 0, load = 0, in_valid = 0;
  logic [31:0] in_word = 0;
  logic in_ready, core_enable, refused;
  logic [4:0] reason;
  logic [15:0] words_read;
  logic [31:0] image[$];

  /* verilator lint_off PINCONNECTEMPTY */
  zarf_beu unit (
      .clk, .load, .lazy(1'b0), .in_valid, .in_word, .in_ready, .core_enable, .refused, .reason, .words_read,
      .accepted_words(), .fetch_address(15'd0), .fetch_valid(), .fetch_word()
  );
  /* verilator lint_on PINCONNECTEMPTY */

  task automatic cycle;
    #1 clk = 1;
    #1 clk = 0;
  endtask

  // The unit goes by the length in the image's preamble, so only its host sees that an image is shorter or longer.
  task automatic check;
    int starved = 0, taken = 0;
    load = 1;
    cycle();
    load = 0;
    while (!core_enable && !refused && starved < 2) begin
      in_valid = taken < image.size();
      if (in_valid) in_word = image[taken];
      #1 starved = in_ready && !in_valid ? starved + 1 : 0;
      cycle();
      taken = int'(words_read);
    end
    if (core_enable && taken == image.size()) $display("accepted");
    else if (refused && reason <= LastLimit) $display("out-of-memory");
    else $display("rejected %0d", taken == 0 ? 0 : taken - 1);
  endtask

  initial begin
    string request;
    int count;
    logic [31:0] word;
    $display("zarf 1 check binary");
    $fflush;
    while ($fscanf(Stdin, "%s", request) == 1) begin
      if (request == "check") begin
        check();
        $fflush;
      end else if (request == "binary" && $fscanf(Stdin, "%d", count) == 1) begin
        image.delete();
        repeat (count) if ($fscanf(Stdin, "%h", word) == 1) image.push_back(word);
      end
    end
    $finish;
  end
endmodule
