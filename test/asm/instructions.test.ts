import { describe, expect, test } from "vitest";
import { runOf } from "../support/check";

/** Runs some instructions, with a zeroed 32-byte `buf`, and gives one register's final value. */
function valueOf(register, code, header = "") {
  const text = `${header}
//@ observe t.${register}
//@ thread
t: ${code}
.data
.balign 16
buf: .zero 32
`;
  const { outcomes } = runOf(text, { path: "test.s" });
  expect(outcomes).toHaveLength(1);
  return outcomes[0][`t.${register}`];
}

describe("x86", () => {
  test.each([
    ["movq $-1,%rax; movl $5,%eax", 5],
    ["movl $0x1234,%eax; movb $1,%ah", 0x134],
    ["movl $0x10000,%eax; movw $-1,%ax", 0x1ffff],
    ["movb $-2,buf(%rip); movsbq buf(%rip),%rax", -2],
    ["movb $-2,buf(%rip); movzbl buf(%rip),%eax", 254],
    ["movl $-7,%eax; cltq", -7],
    ["movl $3,%ebx; leaq 5(%rbx,%rbx,4),%rax", 20],
    ["movq $-1,%rbx; addq $1,%rbx; adcq $2,%rax", 3],
    ["cmpl $1,%ebx; sbbq %rax,%rax", -1],
    ["stc; incl %ebx; setc %al", 1],
    ["movl $0x7fffffff,%ebx; addl $1,%ebx; seto %al", 1],
    ["movl $-1,%ebx; cmpl $1,%ebx; setl %al; seta %ah", 0x101],
    ["movb $0x81,%al; rolb $1,%al", 3],
    ["movq $-16,%rax; movb $2,%cl; sarq %cl,%rax", -4],
    ["cmpl $0,%ebx; shll %cl,%edx; setz %al", 1],
    ["movl $5,%ebx; shrl %ebx; setc %al", 1],
    ["movq $-7,%rax; movq $2,%rbx; cqto; idivq %rbx; imulq $10,%rax; addq %rdx,%rax", -31],
    ["movq $-1,%rax; mulq %rax; movq %rdx,%rax", -2],
    ["movl $0x11223344,%eax; bswap %eax", 0x44332211],
    ["movl $40,%ebx; bsrl %ebx,%eax", 5],
    ["movl $0xff1,%ebx; popcnt %ebx,%eax", 9],
    ["movl $33,%ebx; lock btsl %ebx,buf(%rip); movl buf+4(%rip),%eax", 2],
    ["movl $4,%eax; lock xaddl %eax,buf(%rip); lock xaddl %eax,buf(%rip)", 4],
    ["movl $9,%ebx; lock; cmpxchgl %ebx,buf(%rip); lock cmpxchgl %ecx,buf(%rip)", 9],
    ["movq $5,%rcx; lock cmpxchg16b buf(%rip); lock cmpxchg16b buf(%rip); movq %rdx,%rax", 5],
    ["movl $6,buf(%rip); lock negl buf(%rip); movslq buf(%rip),%rax", -6],
    ["movl $3,%ecx; 1: addl $2,%eax; loop 1b", 6],
    ["movq $0x504,%rbx; movq %rbx,%xmm0; psrldq $1,%xmm0; movq %xmm0,%rax", 5],
    ["pushq $8; pushq $9; popq %rbx; popq %rax", 8],
    [
      "movl $7,%ebx; movd %ebx,%xmm0; pshufd $0,%xmm0,%xmm0; movaps %xmm0,buf(%rip); movl buf+12(%rip),%eax",
      7,
    ],
  ])("%s", (code, value) => expect(valueOf("rax", code)).toBe(value));

  test.each([
    ["mov DWORD PTR buf[rip+4], 3; mov eax, DWORD PTR buf[rip+4]", 3],
    [
      "lea rbx, buf[rip]; mov ecx, 2; mov QWORD PTR [rbx+rcx*8-8], -4; mov rax, QWORD PTR 8[rbx]",
      -4,
    ],
    ["mov rbx, OFFSET FLAT:buf; mov BYTE PTR [rbx], 200; movsx rax, BYTE PTR buf", -56],
  ])("Intel: %s", (code, value) =>
    expect(valueOf("rax", code, ".intel_syntax noprefix")).toBe(value),
  );
});

describe("AArch64", () => {
  const buf = "adrp x9,buf; add x9,x9,:lo12:buf;";
  test.each([
    ["mov w0,#-1", 0xffffffff],
    ["movz x0,#1,lsl #16; movk x0,#2,lsl #32", 0x200010000],
    ["mov w1,#-3; add x0,x0,w1,sxtw #2", -12],
    ["mov w1,#1; cmp w1,#2; cset w0,lo", 1],
    ["mov w1,#1; cmp w1,#1; ccmp w1,#5,#4,ne; csetm x0,eq", -1],
    ["mov w1,#1; cmp w1,#1; ccmp w1,#5,#4,eq; cinc x0,x1,lt", 2],
    ["mov x1,#-1; adds x2,x1,#1; adc x0,xzr,xzr", 1],
    ["mov x1,#0xf0; sbfx x0,x1,#4,#4", -1],
    ["mov x0,#0xfff; bfi x0,xzr,#4,#4", 0xf0f],
    ["mov w1,#1; rbit w0,w1", 0x80000000],
    ["mov w1,#0x1234; rev16 w0,w1", 0x3412],
    ["mov w1,#16; clz w0,w1", 27],
    ["mov w1,#5; udiv w0,w1,wzr", 0],
    ["mov x1,#-1; umulh x0,x1,x1", -2],
    ["mov w1,#4; tbz w1,#2,1f; mov x0,#1; 1: nop", 1],
    [`${buf} mov w1,#-2; strh w1,[x9,#2]!; ldrsh x0,[x9],#-2; ldrb w2,[x9,#3]; add x0,x0,x2`, 253],
    [`${buf} mov x1,#1; mov x2,#2; stp x1,x2,[x9]; ldp x9,x0,[x9]`, 2],
    [`${buf} mov w1,#-1; stsmin w1,[x9]; mov w1,#6; ldclr w1,w2,[x9]; ldrsw x0,[x9]`, -7],
    [`${buf} mov x3,#7; caspal x0,x1,x2,x3,[x9]; ldr x0,[x9,#8]`, 7],
    [`${buf} mov w1,#3; dup v0.4s,w1; str q0,[x9]; ldr w0,[x9,#12]`, 3],
    [`${buf} mov w1,#3; str w1,[x9]; ld1r {v0.4s},[x9]; addv s0,v0.4s; fmov w0,s0`, 12],
    ["ldr x0,=0x123456789; dmb ish", 0x123456789],
  ])("%s", (code, value) => expect(valueOf("x0", code)).toBe(value));
});

describe("RISC-V", () => {
  test.each([
    ["li a1,0x7fffffff; addiw a0,a1,1", -0x80000000],
    ["lui a0,0xfffff", -4096],
    ["li a1,-1; srliw a0,a1,28", 15],
    ["li a1,-1; sltiu a0,a1,1; slti a2,a1,1; slli a2,a2,1; or a0,a0,a2", 2],
    ["li a1,7; div a0,a1,zero", -1],
    ["li a1,7; remu a0,a1,zero", 7],
    ["li a1,-1; mulhsu a0,a1,a1", -1],
    ["li a1,-1; li a2,1; sh2add.uw a0,a1,a2", 0x3fffffffd],
    ["li a1,-1; bltu a1,zero,1f; li a0,1; 1: nop", 1],
    ["lui a1,%hi(buf); li a2,-1; sw a2,%lo(buf)(a1); lwu a0,%lo(buf)(a1)", 0xffffffff],
    ["li a2,5; sd a2,buf+8,t0; 1: auipc a1,%pcrel_hi(buf+8); ld a0,%pcrel_lo(1b)(a1)", 5],
    ["la a1,buf; li a2,-1; amomaxu.w zero,a2,(a1); amomin.w a0,zero,(a1)", -1],
  ])("%s", (code, value) => expect(valueOf("a0", code)).toBe(value));
});
