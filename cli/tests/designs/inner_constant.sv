// An inner index is out of range as a number, as a loop's variable, and in an array that has a type's dimensions.
// -D NUMBER --top by_number --never past => error "reaches its neighbour"
// old: --top by_loop --never past => proved "reaches its neighbour"
// old: --top by_alias --never past => error "reaches its neighbour"
// old: --top in_range --never past => proved "\"warnings\":[]"
// new: --top by_loop --never past => refuted
// new: --top by_alias --never past => refuted
`ifdef NUMBER
module by_number(output past);
  wire [7:0] words [0:1][0:1];
  assign words[0][0] = 0, words[0][1] = 0, words[1][0] = 0, words[1][1] = 0;
  assign past = words[0][2] != 0;
endmodule
`endif
module by_loop(output reg past);
  wire [7:0] words [0:1][0:1];
  assign words[0][0] = 0, words[0][1] = 0, words[1][0] = 0, words[1][1] = 0;
  always @* begin
    past = 0;
    for (int i = 0; i <= 2; i++) past = past || words[0][i] != 0;
  end
endmodule
module in_range(output reg past);
  wire [7:0] words [0:1][0:1];
  assign words[0][0] = 0, words[0][1] = 0, words[1][0] = 0, words[1][1] = 0;
  always @* begin
    past = 0;
    for (int i = 0; i < 2; i++) past = past || words[0][i] != 0;
  end
endmodule
module by_alias(input [1:0] i, output past);
  typedef logic [7:0] row [0:2];
  row words [0:1];
  assign words[0][0] = 0, words[0][1] = 0, words[0][2] = 0, words[1][0] = 0, words[1][1] = 0, words[1][2] = 0;
  assign past = words[0][i] != 0;
endmodule
