// A Worker may export nothing but its handlers.
export { default } from "./_session_service.ts";
