#include "lang/native/x86.h"

/* Without the mask registers of AVX-512, a comparison needs a vector register. */
#define AVX2_MASK 15
#define AVX512_MASK 1

/* The fields mm and pp of a prefix. */
typedef enum {
  MAP_0F = 1,
  MAP_0F38 = 2,
  MAP_0F3A = 3,
} OpcodeMap;

typedef enum {
  PACKED = 1,
  SCALAR = 3,
} DataType;

/* The opcodes that are not offered as they are. */
enum {
  COMPARE = 0xc2,
  BROADCAST = 0x19,
  BLEND_BY_MASK = 0x65,
  BLEND_BY_VECTOR = 0x4b,
};

typedef struct {
  OpcodeMap map;
  DataType type;
  guint opcode;
  guint width;
  guint result, first;
  SfX86Operand second;
  guint mask;
} Instruction;

guint
sf_x86_count_registers (const SfX86 *self)
{
  return self->has_avx512 ? 32 : AVX2_MASK;
}

guint
sf_x86_get_width (const SfX86 *self)
{
  return self->has_avx512 ? 8 : 4;
}

static void
put (SfX86 *self, guint byte)
{
  g_byte_array_append (self->bytes, &(guint8){ (guint8) byte }, 1);
}

static void
put_word (SfX86 *self, guint32 word)
{
  g_byte_array_append (self->bytes, (const guint8 *) &(guint32){ GUINT32_TO_LE (word) }, 4);
}

#define PUT_BYTES(self, ...)                                                                       \
  g_byte_array_append ((self)->bytes, (const guint8[]){ __VA_ARGS__ },                             \
                       sizeof ((const guint8[]){ __VA_ARGS__ }))

/* The bytes ModR/M and SIB, and the displacement. */
static void
put_operands (SfX86 *self, guint result, SfX86Operand second)
{
  guint reg = (result & 7) << 3, base = second.number & 7;

  if (!second.is_memory) {
    put (self, 0xc0 | reg | base);
    return;
  }
  put (self, 0x80 | reg | (second.adds_rcx ? 4 : base));
  if (second.adds_rcx)
    put (self, SF_X86_RCX << 3 | base);
  put_word (self, second.offset);
}

/* Prefixes hold the high bits of registers inverted. */
static guint
invert_bit (guint number, guint bit)
{
  return ~number >> bit & 1;
}

static void
put_instruction (SfX86 *self, Instruction instruction)
{
  guint result = instruction.result, first = instruction.first, second = instruction.second.number;
  guint high = invert_bit (result, 3) << 7 | invert_bit (second, 4) << 6 |
               invert_bit (second, 3) << 5 | instruction.map;
  guint source = (~first & 15) << 3 | instruction.type;
  guint is_wide = instruction.width > 1;

  if (self->has_avx512)
    PUT_BYTES (self, 0x62, (guint8) (high | invert_bit (result, 4) << 4), (guint8) (0x84 | source),
               (guint8) (is_wide << 6 | invert_bit (first, 4) << 3 | instruction.mask));
  else
    PUT_BYTES (self, 0xc4, (guint8) high, (guint8) (source | is_wide << 2));
  put (self, instruction.opcode);
  put_operands (self, result, instruction.second);
}

static DataType
get_type (guint width)
{
  return width > 1 ? PACKED : SCALAR;
}

void
sf_x86_operate (SfX86 *self, SfX86Opcode opcode, guint width, guint result, guint first,
                SfX86Operand second)
{
  gboolean is_bitwise = opcode == SF_X86_AND || opcode == SF_X86_XOR;

  /* The root of one double keeps the upper half of `first`, and would wait for that. */
  if (opcode == SF_X86_SQRT && width == 1 && !second.is_memory)
    first = second.number;
  put_instruction (self, (Instruction){ .map = MAP_0F,
                                        .type = is_bitwise ? PACKED : get_type (width),
                                        .opcode = opcode,
                                        .width = width,
                                        .result = result,
                                        .first = first,
                                        .second = second });
}

void
sf_x86_broadcast (SfX86 *self, guint result, SfX86Operand from)
{
  put_instruction (self, (Instruction){ .map = MAP_0F38,
                                        .type = PACKED,
                                        .opcode = BROADCAST,
                                        .width = sf_x86_get_width (self),
                                        .result = result,
                                        .second = from });
}

void
sf_x86_select (SfX86 *self, SfX86Predicate predicate, guint width, guint result,
               const guint *operands)
{
  guint mask = self->has_avx512 ? AVX512_MASK : AVX2_MASK;

  put_instruction (self, (Instruction){ .map = MAP_0F,
                                        .type = get_type (width),
                                        .opcode = COMPARE,
                                        .width = width,
                                        .result = mask,
                                        .first = operands[0],
                                        .second.number = operands[1] });
  put (self, predicate);
  put_instruction (self,
                   (Instruction){ .map = self->has_avx512 ? MAP_0F38 : MAP_0F3A,
                                  .type = PACKED,
                                  .opcode = self->has_avx512 ? BLEND_BY_MASK : BLEND_BY_VECTOR,
                                  .width = width,
                                  .result = result,
                                  .first = operands[3],
                                  .second.number = operands[2],
                                  .mask = mask });
  if (!self->has_avx512)
    put (self, mask << 4);
}

void
sf_x86_load_pointer (SfX86 *self, guint pointer, guint index)
{
  PUT_BYTES (self, pointer < SF_X86_R8 ? 0x48 : 0x4c, 0x8b); /* mov */
  put_operands (self, pointer,
                (SfX86Operand){ .is_memory = TRUE,
                                .number = SF_X86_RDI,
                                .offset = index * (guint32) sizeof (double *) });
}

void
sf_x86_begin_function (SfX86 *self)
{
  PUT_BYTES (self, 0xf3, 0x0f, 0x1e, 0xfa); /* endbr64 */
  PUT_BYTES (self, 0x31, 0xc9);             /* xor ecx, ecx */
}

void
sf_x86_end_function (SfX86 *self, guint loop, guint32 stride)
{
  if (stride > 0) {
    PUT_BYTES (self, 0x48, 0x81, 0xc1); /* add rcx, stride */
    put_word (self, stride);
    PUT_BYTES (self, 0x48, 0x39, 0xd1); /* cmp rcx, rdx */
    PUT_BYTES (self, 0x0f, 0x82);       /* jb loop */
    put_word (self, loop - (self->bytes->len + 4));
  }
  PUT_BYTES (self, 0xc5, 0xf8, 0x77); /* vzeroupper */
  put (self, 0xc3);                   /* ret */
}
