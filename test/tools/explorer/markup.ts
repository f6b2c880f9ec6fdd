/** Text that would add elements to a page that took it for HTML. */
export const MARKUP = '</script><!--<script><mark>loud</mark> &amp; $&'
