// A two-state variable that is given only a part of an initial value has a warning.
// new: --never 'part[1] || skipped' => proved "whatever part of `part`, `skipped` no"
// --never 'plain[1]' => refuted
module two_state_parts #(parameter CLEAR = 0) (input clk);
  bit [1:0] part;
  bit skipped, whole;
  logic [1:0] plain;
  initial begin part[0] = 0; plain[0] = 0; whole = 0; if (CLEAR) skipped = 0; end
  always @(posedge clk) {part, skipped, whole, plain} <= {part, skipped, whole, plain};
endmodule
