;@ model px86, tso
section .data
note:   dq 0
flag:   dd 0
pad:    times 4 db 10h
section .bss
spare:  resb 8
section .text
;@ thread
writer:
        mov     qword [rel note], 7
        lea     rdi, [rel note]
        clflushopt [rdi]
.again: mov     eax, 0
        mov     ecx, 1
        lock cmpxchg dword [rel flag], ecx
        jnz     .again
        ret
;@ after crash: flag ==> note == 7
