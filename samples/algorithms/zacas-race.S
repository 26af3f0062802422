// Two `amocas.q` race to replace the same pair of zeros. Each gets what it found in a2 and a3.
// Exactly one wins, and the other finds both halves of the winner's pair.
//
// Expect: holds

//@ model riscv
        .data
        .balign 16
pair:   .dword 0, 0

        .text
//@ thread
a:
        la      a0, pair
        li      a4, 1
        li      a5, 1
        amocas.q a2, a4, (a0)
        ret

//@ thread
b:
        la      a0, pair
        li      a4, 2
        li      a5, 2
        amocas.q a2, a4, (a0)
        ret

//@ always: (a.a2 == 0) != (b.a2 == 0)
//@ always: a.a2 == a.a3 && b.a2 == b.a3 && pair[0] == pair[1]
//@ allowed: a.a2 == 0
//@ allowed: b.a2 == 0
