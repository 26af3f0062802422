#pragma once
#pragma unmodelled va_list va_start va_arg va_copy va_end
