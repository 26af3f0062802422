// Passing a message with `amocas`. It releases only if it has `.rl` and succeeds.
//
// Expect: holds
// With BUG=1: forbidden-outcome -- no `.rl`
// With BUG=2: forbidden-outcome -- the `.rl` is on an `amocas` that fails

//@ model riscv
        .data
data:   .dword 0
flag:   .dword 0

        .text
//@ thread
sender:
        la      a0, data
        la      a1, flag
        li      t1, 1
        sd      t1, 0(a0)
#if BUG == 1
        amocas.d zero, t1, (a1)
#elif BUG == 2
        li      t0, 9
        amocas.d.rl t0, t1, (a1)
        sd      t1, 0(a1)
#else
        amocas.d.rl zero, t1, (a1)
#endif
        ret

//@ thread
receiver:
        la      a0, data
        la      a1, flag
        li      t0, 1
        amocas.d.aq t0, zero, (a1)      // Takes the flag if it is up.
        ld      t1, 0(a0)
        ret

//@ forbidden: receiver.t0 == 1 && receiver.t1 == 0
//@ allowed: receiver.t0 == 1
