// Enough of Metal's library for a C++ compiler to check the types in naga's output. Metal is C++14,
// so conversions, narrowing and overloads follow the same rules. A new built-in needs a line here.
#define kernel
#define device
#define coherent
#define thread
#define threadgroup
#define constant const

using uint = unsigned;
using ulong = unsigned long;
template <typename To, typename From> To as_type(From) {
  static_assert(sizeof(To) == sizeof(From), "as_type must keep the size");
  return To();
}

namespace metal {
using uint = ::uint;
template <typename T> struct exactly { using type = T; };
template <typename T> using given = typename exactly<T>::type;

template <typename T, int Width> struct vec;
template <typename T> constexpr int width_of = 1;
template <typename T, int Width> constexpr int width_of<vec<T, Width>> = Width;
constexpr int sum() { return 0; }
template <typename... Rest> constexpr int sum(int first, Rest... rest) { return first + sum(rest...); }

template <typename T, int Width> struct components;
template <typename T> struct components<T, 2> { T x, y; };
template <typename T> struct components<T, 3> { T x, y, z; };
template <typename T> struct components<T, 4> { T x, y, z, w; };

#define ONE_MORE(s) s##x, s##y, s##z, s##w
#define TWO_MORE(s) ONE_MORE(s##x), ONE_MORE(s##y), ONE_MORE(s##z), ONE_MORE(s##w)
#define THREE_MORE(s) TWO_MORE(s##x), TWO_MORE(s##y), TWO_MORE(s##z), TWO_MORE(s##w)

template <typename T, int Width> struct vec : components<T, Width> {
  vec() = default;
  vec(T);
  template <typename Other> explicit vec(vec<Other, Width>);
  template <typename A, typename B, typename... Rest> vec(A, B, Rest...) {
    static_assert(sum(width_of<A>, width_of<B>, width_of<Rest>...) == Width, "a vector needs all its components");
  }
  // Every swizzle. Only its type matters, so it takes no room.
  static vec<T, 2> TWO_MORE();
  static vec<T, 3> THREE_MORE();
  static vec<T, 4> THREE_MORE(x), THREE_MORE(y), THREE_MORE(z), THREE_MORE(w);
  T &operator[](uint);
  const T &operator[](uint) const;
};

#define WIDTHS(T) using T##2 = vec<T, 2>; using T##3 = vec<T, 3>; using T##4 = vec<T, 4>; using packed_##T##3 = T##3;
WIDTHS(bool) WIDTHS(int) WIDTHS(uint) WIDTHS(float)

#define VECTOR template <typename T, int Width>
#define V vec<T, Width>
#define INFIX(Result, op) \
  VECTOR Result operator op(V, V); VECTOR Result operator op(V, given<T>); VECTOR Result operator op(given<T>, V);
#define MASK vec<bool, Width>
INFIX(V, +) INFIX(V, -) INFIX(V, *) INFIX(V, /) INFIX(V, %) INFIX(V, &) INFIX(V, |) INFIX(V, ^)
INFIX(MASK, ==) INFIX(MASK, !=) INFIX(MASK, <) INFIX(MASK, <=) INFIX(MASK, >) INFIX(MASK, >=)
VECTOR V operator<<(V, vec<uint, Width>);
VECTOR V operator>>(V, vec<uint, Width>);
VECTOR V operator-(V);
VECTOR V operator~(V);
VECTOR MASK operator!(V);
VECTOR void operator-=(V &, V);

template <int Columns, int Rows> struct matrix {
  using Column = vec<float, Rows>;
  Column columns[Columns];
  matrix() = default;
  template <typename... Rest> matrix(Column, Rest...);
  Column &operator[](uint);
  const Column &operator[](uint) const;
};
using float2x2 = matrix<2, 2>;
using float2x4 = matrix<2, 4>;
using float4x4 = matrix<4, 4>;
#define MATRIX template <int Columns, int Rows>
#define M matrix<Columns, Rows>
MATRIX M operator+(M, M);
MATRIX M operator*(M, float);
MATRIX vec<float, Rows> operator*(M, vec<float, Columns>);
MATRIX vec<float, Columns> operator*(vec<float, Rows>, M);
template <int Columns, int Inner, int Rows> M operator*(matrix<Inner, Rows>, matrix<Columns, Inner>);
MATRIX matrix<Rows, Columns> transpose(M);

#define OF_ONE(name) template <typename T> T name(T);
OF_ONE(abs) OF_ONE(ceil) OF_ONE(floor) OF_ONE(rint) OF_ONE(trunc) OF_ONE(saturate) OF_ONE(sqrt) OF_ONE(rsqrt)
OF_ONE(exp) OF_ONE(exp2) OF_ONE(log) OF_ONE(log2) OF_ONE(cos) OF_ONE(tanh)
OF_ONE(popcount) OF_ONE(clz) OF_ONE(ctz) OF_ONE(reverse_bits)
template <typename T> T pow(T, T);
template <typename T> T min(T, T);
template <typename T> T max(T, T);
template <typename T> T clamp(T, given<T>, given<T>);
template <typename T> T mix(T, T, given<T>);
template <typename T> T select(T, T, bool);
VECTOR V select(V, given<V>, MASK);
template <typename T> bool all(T);
template <typename T> bool any(T);
VECTOR T dot(V, V);
VECTOR T length(V);

template <typename T> struct atomic { T held; };
using atomic_int = atomic<int>;
using atomic_uint = atomic<uint>;
enum memory_order { memory_order_relaxed };
template <typename T> T atomic_load_explicit(const atomic<T> *, memory_order);
#define CHANGES(name) template <typename T> T atomic_##name##_explicit(atomic<T> *, given<T>, memory_order);
CHANGES(store) CHANGES(exchange) CHANGES(fetch_add) CHANGES(fetch_sub) CHANGES(fetch_min)
CHANGES(fetch_max) CHANGES(fetch_and) CHANGES(fetch_or)

enum class mem_flags { mem_device, mem_threadgroup };
void threadgroup_barrier(mem_flags);

enum class access { sample, read, write };
template <typename T, access> struct texture2d {
  vec<T, 4> read(uint2, uint level = 0) const;
  void write(vec<T, 4>, uint2) const;
  uint get_width() const;
  uint get_height() const;
};

#undef VECTOR
#undef V
#undef MASK
#undef MATRIX
#undef M
#undef WIDTHS
}
using metal::uint2;
