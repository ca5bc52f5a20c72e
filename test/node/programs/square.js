export default function square(number) {
  return number * number;
}
