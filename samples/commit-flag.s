# Assembly takes the same annotations, after its own comment mark. The write-back of `price` has
# been started, but nothing waits for it. The quick fix inserts the instruction that does.
# Expect: missing-persist-fence

#@ model px86
        .data
price:  .long 0
valid:  .long 0

        .text
#@ thread
publish:
        movl    $250, price(%rip)
        clwb    price(%rip)
        movl    $1, valid(%rip)
        ret

#@ after crash: valid == 1 ==> price == 250
