/* The functions of examples/ribbit/riscv.rbt, written directly in C. */
#include <stdint.h>

uint8_t direct_get_dest(uint32_t word) { return (word & 0x7f) == 0x23 ? 0 : (word >> 7) & 31; }

uint8_t direct_is_compressible(uint32_t word) {
  uint32_t rd = (word >> 7) & 31, rs1 = (word >> 15) & 31, rs2 = (word >> 20) & 31;
  switch (word & 0x7f) {
  case 0x33:
    return rd == rs1 && rs1 != 0 && rs2 != 0;
  case 0x13:
    return rd == rs1 && rs1 != 0 && ((int32_t)word >> 20) < 64;
  case 0x6f: {
    uint32_t low = ((word >> 21) & 0x3ff) | ((word >> 10) & 0x400) | ((word >> 1) & 0x7f800);
    int32_t offset = (int32_t)low - (int32_t)((word >> 12) & 0x80000);
    return rd == 1 && offset < 4096;
  }
  default: {
    uint32_t offset = rd | ((word >> 25) << 5);
    return rs1 >= 8 && rs1 <= 15 && rs2 >= 8 && rs2 <= 15 && (offset & 0xc1f) == 0;
  }
  }
}
